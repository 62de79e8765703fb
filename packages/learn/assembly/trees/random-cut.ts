// Extremely randomised trees: the best of one random cut on each of some features that vary in a node.
import { Random } from "../random";
import { noteCut, scan, tryCuts } from "./best-cut";
import { orderCategories } from "./categories";
import { tallyLeftSides } from "./left-sides";
import { FEATURES_PER_PASS, Node, Plan, Tally } from "./plan";
import { listTallied, tallyBins } from "./tally";

/** A feature has an f32 for each of 256 bins, ascending, and then every sixteenth of them again. */
const VALUE_BYTES: u32 = 1088;

/** Wide records are read sixteen features at a time, and so many of them stay in the cache. */
const ROWS_PER_BLOCK: u32 = 64;

/** Writes each feature's least and greatest bin. */
function findRanges(plan: Plan, records: u32, count: u32): void {
  const stride = plan.stride;
  for (let row: u32 = 0; row < count; row += ROWS_PER_BLOCK) {
    const from = records + row * stride;
    const bytes = min(ROWS_PER_BLOCK, count - row) * stride;
    for (let first: u32 = 0; first < plan.features; first += 16) {
      let low = v128.load(row ? plan.lows + first : from + first);
      let high = v128.load(row ? plan.highs + first : from + first);
      const end = from + first + bytes;
      for (let at = from + first; at !== end; at += stride) {
        low = i8x16.min_u(low, v128.load(at));
        high = i8x16.max_u(high, v128.load(at));
      }
      v128.store(plan.lows + first, low);
      v128.store(plan.highs + first, high);
    }
  }
}

/** Makes candidates of the features that have more than one bin, and returns how many they are. */
function listVarying(plan: Plan): u32 {
  const features = plan.features;
  const candidates = plan.candidates;
  let listed: u32 = 0;
  for (let first: u32 = 0; first < features; first += 16) {
    const differs = i8x16.ne(
      v128.load(plan.lows + first),
      v128.load(plan.highs + first),
    );
    let bits = i8x16.bitmask(differs) & ((1 << min(16, features - first)) - 1);
    for (; bits !== 0; bits &= bits - 1) {
      store<u32>(candidates + (listed++ << 2), first + ctz(bits));
    }
  }
  return listed;
}

class Inlined {
  /** Two neighbouring categories can be parted in only one way, and are cut like a number. */
  @inline
  static needsOrder(plan: Plan, feature: u32): bool {
    return (
      plan.hasCategories(feature) &&
      u32(load<u8>(plan.highs + feature)) >
        u32(load<u8>(plan.lows + feature)) + 1
    );
  }

  /** How many of sixteen f32 are at most the threshold. */
  @inline
  static countUpTo(values: u32, threshold: v128): u32 {
    const first = i16x8.narrow_i32x4_s(
      f32x4.le(v128.load(values), threshold),
      f32x4.le(v128.load(values, 16), threshold),
    );
    const second = i16x8.narrow_i32x4_s(
      f32x4.le(v128.load(values, 32), threshold),
      f32x4.le(v128.load(values, 48), threshold),
    );
    return popcnt(i8x16.bitmask(i8x16.narrow_i16x8_s(first, second)));
  }

  /** The last bin at or below a threshold that lies `draw` / 2^32 of the way from the node's least value to its greatest. */
  @inline
  static lastLeftOf(plan: Plan, feature: u32, draw: u32): u32 {
    const values = plan.binValues + feature * VALUE_BYTES;
    const low = u32(load<u8>(plan.lows + feature));
    const high = u32(load<u8>(plan.highs + feature));
    const least = load<f32>(values + (low << 2));
    const span = load<f32>(values + (high << 2)) - least;
    const threshold = f32x4.splat(
      least + span * (f32(i32(draw >> 8)) * f32(1.0 / 16777216.0)),
    );
    const block = (Inlined.countUpTo(values + 1024, threshold) - 1) << 4;
    const bin = block + Inlined.countUpTo(values + (block << 2), threshold) - 1;
    // Rounding can take the threshold to the greatest value.
    return min(bin, high - 1);
  }
}

/** The categories are ordered as for a best cut, and that order is cut at a random place. */
function tryCategories(plan: Plan, node: Node, tally: Tally): void {
  const feature = tally.feature;
  const count = listTallied(plan, feature, tally.cells, node.count);
  orderCategories(plan, tally.cells, count);
  const rank = u32((u64(tally.draw) * u64(count - 1)) >> 32);
  tryCuts(plan, node, feature, tally.cells, plan.bins, count, rank);
}

/** Tries `width` more of the `varying` candidates together. Of equal gains the first drawn is kept. */
function tryCandidates(
  plan: Plan,
  node: Node,
  records: u32,
  first: u32,
  width: u32,
  varying: u32,
): void {
  const key = Random.hash(plan.key, node.path);
  const candidates = plan.candidates;
  let numbers: u32 = 0;
  let categories: u32 = 0;
  for (let index = first; index < first + width; index++) {
    // The whole part of the draw is one step of a shuffle, and its fraction places the cut.
    const draw = u64(Random.hash(key, index)) * u64(varying - index);
    const drawn = candidates + ((index + u32(draw >> 32)) << 2);
    const feature = load<u32>(drawn);
    store<u32>(drawn, load<u32>(candidates + (index << 2)));
    store<u32>(candidates + (index << 2), feature);
    const isCategory = Inlined.needsOrder(plan, feature);
    const tally = isCategory
      ? Tally.at(plan.tallies, categories++)
      : Tally.at(plan.cutTallies, numbers++);
    tally.feature = feature;
    tally.cells = plan.cells + (index - first) * plan.featureBytes;
    tally.draw = u32(draw);
    if (isCategory) continue;
    tally.masks =
      plan.maskRamp +
      ((255 - Inlined.lastLeftOf(plan, feature, u32(draw))) << 4);
  }
  if (numbers) tallyLeftSides(plan, records, node.count, numbers);
  if (categories) tallyBins(plan, records, node.count, categories);

  numbers = 0;
  categories = 0;
  for (let index = first; index < first + width; index++) {
    if (Inlined.needsOrder(plan, load<u32>(candidates + (index << 2)))) {
      tryCategories(plan, node, Tally.at(plan.tallies, categories++));
      continue;
    }
    const tally = Tally.at(plan.cutTallies, numbers++);
    const lastLeft = 255 - ((tally.masks - plan.maskRamp) >> 4);
    if (scan(plan, node, tally.cells, plan.allBins, 1, 0) < 0) continue;
    store<u8>(plan.bins, lastLeft);
    store<u8>(plan.bins, lastLeft + 1, 1);
    noteCut(plan, node, tally.feature, plan.bins, 2, 0);
  }
}

export function findRandomCut(plan: Plan, node: Node, records: u32): void {
  // A cut that gains nothing may still lead to one that does, as when two features only act together.
  plan.score = -1;
  findRanges(plan, records, node.count);
  const varying = listVarying(plan);
  // Two rows can be parted in only one way, so the first cut is as good as any.
  const wanted = min(varying, node.count === 2 ? 1 : plan.subsetSize);
  let tried: u32 = 0;
  while (tried < wanted) {
    const width = min(FEATURES_PER_PASS, wanted - tried);
    tryCandidates(plan, node, records, tried, width, varying);
    tried += width;
  }
  // If every cut left too little on one side, the other features get their turn.
  for (; tried < varying && plan.feature < 0; tried++) {
    tryCandidates(plan, node, records, tried, 1, varying);
  }
}
