// Puts a node's categories in a line, along which to cut them in two. The plan's `ordering` holds
// rows of 256 f64, one number for each category: places, weights, a spare row, and one for each output.
import { Plan } from "./plan";

const ROW_BYTES: u32 = 2048;

/** The direction need not be exact: it only proposes an order, whose cuts are then tried. */
const POWER_STEPS = 8;

/** Σ weight × a × b. */
function weighProducts(weights: u32, a: u32, b: u32, bytes: u32): f64 {
  let sum: f64 = 0;
  for (let at: u32 = 0; at < bytes; at += 8) {
    sum += load<f64>(weights + at) * load<f64>(a + at) * load<f64>(b + at);
  }
  return sum;
}

/** Takes the weighted mean off the values. */
function centre(values: u32, weights: u32, bytes: u32): void {
  let total: f64 = 0;
  let sum: f64 = 0;
  for (let at: u32 = 0; at < bytes; at += 8) {
    total += load<f64>(weights + at);
    sum += load<f64>(values + at) * load<f64>(weights + at);
  }
  for (let at: u32 = 0; at < bytes; at += 8) {
    store<f64>(values + at, load<f64>(values + at) - sum / total);
  }
}

/** Places the categories along the first principal component of their classes' fractions. */
function placeOnComponent(places: u32, outputs: u32, bytes: u32): void {
  const weights = places + ROW_BYTES;
  const next = weights + ROW_BYTES;
  const gaps = next + ROW_BYTES;
  const gapsEnd = gaps + outputs * ROW_BYTES;
  let widestSpread: f64 = -1;
  let from = gaps;
  for (let values = gaps; values !== gapsEnd; values += ROW_BYTES) {
    centre(values, weights, bytes);
    const spread = weighProducts(weights, values, values, bytes);
    if (spread > widestSpread) {
      widestSpread = spread;
      from = values;
    }
  }
  for (let at: u32 = 0; at < bytes; at += 8) {
    store<f64>(places + at, load<f64>(from + at));
  }
  for (let step = 0; step < POWER_STEPS; step++) {
    for (let at: u32 = 0; at < bytes; at += 8) store<f64>(next + at, 0);
    for (let values = gaps; values !== gapsEnd; values += ROW_BYTES) {
      const loading = weighProducts(weights, values, places, bytes);
      for (let at: u32 = 0; at < bytes; at += 8) {
        store<f64>(
          next + at,
          load<f64>(next + at) + loading * load<f64>(values + at),
        );
      }
    }
    let widest: f64 = 0;
    for (let at: u32 = 0; at < bytes; at += 8) {
      widest = max(widest, abs(load<f64>(next + at)));
    }
    if (widest === 0) return;
    for (let at: u32 = 0; at < bytes; at += 8) {
      store<f64>(places + at, load<f64>(next + at) / widest);
    }
  }
}

/** Of equal places, the lower bin stays first. */
function sortByPlace(bins: u32, places: u32, count: u32): void {
  for (let rank: u32 = 1; rank < count; rank++) {
    const bin = load<u8>(bins + rank);
    const place = load<f64>(places + (rank << 3));
    let to = rank;
    for (; to > 0 && load<f64>(places + ((to - 1) << 3)) > place; to--) {
      store<f64>(places + (to << 3), load<f64>(places + ((to - 1) << 3)));
      store<u8>(bins + to, load<u8>(bins + to - 1));
    }
    store<f64>(places + (to << 3), place);
    store<u8>(bins + to, bin);
  }
}

/**
 * Reorders the plan's `bins` so that like categories are neighbours. For a number or two classes
 * the best cut lies along the mean. For more classes no line is sure to hold it.
 */
export function orderCategories(plan: Plan, cells: u32, count: u32): void {
  if (count < 2) return;
  const places = plan.ordering;
  const outputs = plan.presentCount > 2 ? plan.presentCount : 1;
  const means = outputs > 1 ? places + 3 * ROW_BYTES : places;
  for (let rank: u32 = 0; rank < count; rank++) {
    const cell = cells + u32(load<u8>(plan.bins + rank)) * plan.cellBytes;
    const weight = plan.weightOf(cell);
    store<f64>(places + ROW_BYTES + (rank << 3), weight);
    for (let index: u32 = 0; index < outputs; index++) {
      const sum = plan.sumOf(cell, load<u8>(plan.present + index));
      store<f64>(means + index * ROW_BYTES + (rank << 3), sum / weight);
    }
  }
  if (outputs > 1) placeOnComponent(places, outputs, count << 3);
  sortByPlace(plan.bins, places, count);
}

/** Sends left the plan's `bins` up to `lastRank`. A category that is not among them follows the greater weight. */
export function markLeftSet(
  plan: Plan,
  count: u32,
  lastRank: u32,
  total: u32,
): void {
  const set = plan.leftSet;
  const weightAt = plan.cellBytes - 16;
  const left = v128.load(plan.found + weightAt);
  v128.store(
    plan.spare + weightAt,
    f64x2.sub(v128.load(total + weightAt), left),
  );
  const others = i8x16.splat(
    i8(plan.weightOf(plan.found) >= plan.weightOf(plan.spare)),
  );
  for (let at: u32 = 0; at < 256; at += 16) v128.store(set + at, others);
  for (let rank: u32 = 0; rank < count; rank++) {
    store<u8>(set + load<u8>(plan.bins + rank), u8(rank <= lastRank));
  }
}
