// Extremely randomised trees: the best of one random cut on each of some features that vary in a node.
import { Random } from "../random";
import { tryCuts } from "./best-cut";
import { orderCategories } from "./categories";
import { FEATURES_PER_PASS, Node, Plan, Tally } from "./plan";
import { listTallied, tallyBins, tallySides } from "./tally";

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
  /** One step of a shuffle: the feature that is tried as number `index`. */
  @inline
  static drawFeature(plan: Plan, key: u32, index: u32, varying: u32): u32 {
    const drawn =
      plan.candidates +
      ((index + Random.below(varying - index, key, index)) << 2);
    const feature = load<u32>(drawn);
    store<u32>(drawn, load<u32>(plan.candidates + (index << 2)));
    store<u32>(plan.candidates + (index << 2), feature);
    return feature;
  }

  /** The last bin at or below a threshold that is uniform in value, between the node's extremes. */
  @inline
  static drawLastLeft(plan: Plan, key: u32, feature: u32): u32 {
    const values = plan.binValues + (feature << 11);
    const low = u32(load<u8>(plan.lows + feature));
    const high = u32(load<u8>(plan.highs + feature));
    if (high === low + 1) return low;
    const share = Random.uniform(key, feature);
    const threshold =
      load<f64>(values + (low << 3)) * (1 - share) +
      load<f64>(values + (high << 3)) * share;
    let bin: u32 = 0;
    for (let step: u32 = 128; step !== 0; step >>= 1) {
      bin +=
        step & (0 - u32(load<f64>(values + ((bin + step) << 3)) <= threshold));
    }
    return max(low, min(bin, high - 1));
  }
}

/** The categories are ordered as for a best cut, and that order is cut at a random place. */
function tryCategories(plan: Plan, node: Node, tally: Tally, key: u32): void {
  const feature = tally.feature;
  const count = listTallied(plan, feature, tally.cells, node.count);
  orderCategories(plan, tally.cells, count);
  const rank = Random.below(count - 1, key, feature);
  tryCuts(plan, node, feature, tally.cells, plan.bins, count, rank);
}

/** Tries `width` more candidates in one pass over the rows. Of equal gains the first drawn is kept. */
function tryCandidates(
  plan: Plan,
  node: Node,
  records: u32,
  first: u32,
  width: u32,
  varying: u32,
): void {
  const featureKey = Random.hash(plan.subsetKey, node.path);
  const cutKey = Random.hash(plan.cutKey, node.path);
  let numbers: u32 = 0;
  let categories: u32 = 0;
  for (let place: u32 = 0; place < width; place++) {
    const feature = Inlined.drawFeature(
      plan,
      featureKey,
      first + place,
      varying,
    );
    const isCategory = plan.hasCategories(feature);
    const tally = isCategory
      ? Tally.at(plan.tallies, categories++)
      : Tally.at(plan.cutTallies, numbers++);
    tally.feature = feature;
    tally.cells = plan.cells + place * plan.featureBytes;
    if (!isCategory) {
      tally.lastLeft = Inlined.drawLastLeft(plan, cutKey, feature);
    }
  }
  if (numbers) tallySides(plan, records, node.count, numbers);
  if (categories) tallyBins(plan, records, node.count, categories);
  numbers = 0;
  categories = 0;
  for (let place: u32 = 0; place < width; place++) {
    const tally = Tally.at(plan.cutTallies, numbers);
    if (
      plan.hasCategories(load<u32>(plan.candidates + ((first + place) << 2)))
    ) {
      tryCategories(plan, node, Tally.at(plan.tallies, categories++), cutKey);
      continue;
    }
    numbers++;
    if (tryCuts(plan, node, tally.feature, tally.cells, plan.allBins, 2, 0)) {
      plan.lastLeft = tally.lastLeft;
    }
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
