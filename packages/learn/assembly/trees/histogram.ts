// Narrow cells, for one output and no weights. A cell is one f64x2: (sum of weight × target, sum of weight).
import { Amounts } from "./amounts";
import { Plan } from "./plan";

/** 256 cells and one cache line, so that features do not compete for the same cache sets. */
const FEATURE_BYTES: u32 = 4160;
const FEATURES_PER_PASS: u32 = 10;
const ROWS_PER_PASS: u32 = 2048;

function addToCell(cells: u32, bin: u32, amount: v128): void {
  const cell = cells + (bin << 4);
  v128.store(cell, f64x2.add(v128.load(cell), amount));
}

function addPass(
  from: u32,
  to: u32,
  stride: u32,
  first: u32,
  width: u32,
  cells: u32,
): void {
  for (let record = from; record !== to; record += stride) {
    const amount = Amounts.narrow(record + stride - 8);
    const bins = record + first;
    // Unrolled by hand: these branches always go the same way, and cost less than a loop.
    addToCell(cells, load<u8>(bins), amount);
    if (width === 1) continue;
    addToCell(cells + FEATURE_BYTES, load<u8>(bins, 1), amount);
    if (width === 2) continue;
    addToCell(cells + 2 * FEATURE_BYTES, load<u8>(bins, 2), amount);
    if (width === 3) continue;
    addToCell(cells + 3 * FEATURE_BYTES, load<u8>(bins, 3), amount);
    if (width === 4) continue;
    addToCell(cells + 4 * FEATURE_BYTES, load<u8>(bins, 4), amount);
    if (width === 5) continue;
    addToCell(cells + 5 * FEATURE_BYTES, load<u8>(bins, 5), amount);
    if (width === 6) continue;
    addToCell(cells + 6 * FEATURE_BYTES, load<u8>(bins, 6), amount);
    if (width === 7) continue;
    addToCell(cells + 7 * FEATURE_BYTES, load<u8>(bins, 7), amount);
    if (width === 8) continue;
    addToCell(cells + 8 * FEATURE_BYTES, load<u8>(bins, 8), amount);
    if (width === 9) continue;
    addToCell(cells + 9 * FEATURE_BYTES, load<u8>(bins, 9), amount);
  }
}

/** Wide records are read in several passes, so that the cells in use stay in the first cache. */
export function addToHistogram(
  records: u32,
  count: u32,
  stride: u32,
  features: u32,
  histogram: u32,
): void {
  for (let row: u32 = 0; row < count; row += ROWS_PER_PASS) {
    const from = records + row * stride;
    const to = from + min(ROWS_PER_PASS, count - row) * stride;
    for (let first: u32 = 0; first < features; first += FEATURES_PER_PASS) {
      const width = min(FEATURES_PER_PASS, features - first);
      addPass(
        from,
        to,
        stride,
        first,
        width,
        histogram + first * FEATURE_BYTES,
      );
    }
  }
}

export function subtractCells(cells: u32, others: u32, count: u32): void {
  for (let offset: u32 = 0; offset < count << 4; offset += 16) {
    v128.store(
      cells + offset,
      f64x2.sub(v128.load(cells + offset), v128.load(others + offset)),
    );
  }
}

export class Scores {
  /** Over the product of the weights, it is gain × weight². Exactly 0 when exact sums have the same mean. */
  @inline
  static contrast(
    leftSum: f64,
    leftWeight: f64,
    rightSum: f64,
    rightWeight: f64,
  ): f64 {
    const contrast = leftSum * rightWeight - rightSum * leftWeight;
    return contrast * contrast;
  }

  /** How much a leaf lowers the penalised squared error. */
  @inline
  static fit(sum: f64, weight: f64, penalty: f64): f64 {
    return (sum * sum) / (weight + penalty);
  }
}

/**
 * Tries a cut after each of the `count` cells that `bins` lists in order, which add up to the cell
 * `total`, or only after that of rank `only` if it is not -1. If one beats the plan's score, it
 * writes the new score and the left side's cell, and returns the rank. Otherwise it returns -1.
 * Of equal gains the first is kept. Each side's value is its sum over its weight plus the penalty.
 */
export function scanCells(
  plan: Plan,
  cells: u32,
  bins: u32,
  count: u32,
  only: i32,
  total: u32,
  empties: bool,
): i32 {
  const sum = load<f64>(total);
  const weight = load<f64>(total, 8);
  const leastWeight = plan.leastWeight;
  const penalty = plan.penalty;
  const unsplit = penalty === 0 ? 0 : Scores.fit(sum, weight, penalty);
  let best = plan.score;
  let bestRank = -1;
  let left = f64x2.splat(0);
  for (let rank: u32 = 0; rank < count; rank++) {
    const cell = cells + (u32(load<u8>(bins + rank)) << 4);
    left = f64x2.add(left, v128.load(cell));
    if (empties) v128.store(cell, f64x2.splat(0));
    const leftWeight = f64x2.extract_lane(left, 1);
    const rightWeight = weight - leftWeight;
    if (leftWeight < leastWeight || rightWeight < leastWeight) continue;
    const leftSum = f64x2.extract_lane(left, 0);
    const rightSum = sum - leftSum;
    const score =
      penalty === 0
        ? Scores.contrast(leftSum, leftWeight, rightSum, rightWeight) /
          (leftWeight * rightWeight)
        : (Scores.fit(leftSum, leftWeight, penalty) +
            Scores.fit(rightSum, rightWeight, penalty) -
            unsplit) *
          weight;
    if (score > best && (only < 0 || only === i32(rank))) {
      best = score;
      bestRank = rank;
      v128.store(plan.found, left);
    }
  }
  plan.score = best;
  return bestRank;
}
