// Finds the best of all cuts of a node, on a random subset of the features.
import { Random } from "../random";
import { markLeftSet, orderCategories } from "./categories";
import { scanCells } from "./histogram";
import { FEATURES_PER_PASS, Node, Plan, Tally } from "./plan";
import { scanSums } from "./sums";
import { listBins, listTallied, tallyBins } from "./tally";

/** As `scanCells` describes. It empties the cells unless they are part of a histogram. */
export function scan(
  plan: Plan,
  node: Node,
  cells: u32,
  bins: u32,
  count: u32,
  only: i32,
): i32 {
  const empties = node.histogram === 0;
  return plan.isWide
    ? scanSums(plan, cells, bins, count, only, node.total, empties)
    : scanCells(plan, cells, bins, count, only, node.total, empties);
}

/** Makes the cut after `rank` the best so far. The `bins` of categories must be the plan's. */
export function noteCut(
  plan: Plan,
  node: Node,
  feature: u32,
  bins: u32,
  count: u32,
  rank: u32,
): void {
  plan.feature = feature;
  plan.lastLeft = load<u8>(bins + rank);
  if (plan.hasCategories(feature)) markLeftSet(plan, count, rank, node.total);
}

export function tryCuts(
  plan: Plan,
  node: Node,
  feature: u32,
  cells: u32,
  bins: u32,
  count: u32,
  only: i32,
): void {
  const rank = scan(plan, node, cells, bins, count, only);
  if (rank >= 0) noteCut(plan, node, feature, bins, count, rank);
}

/** The candidates ascend, so that of equal gains the first feature's is kept. */
function drawCandidates(plan: Plan, path: u32): void {
  const size = plan.subsetSize;
  const features = plan.features;
  const candidates = plan.candidates;
  const key = Random.hash(plan.key, path);
  for (let feature: u32 = 0, chosen: u32 = 0; chosen < size; feature++) {
    store<u32>(candidates + (chosen << 2), feature);
    chosen +=
      size === features
        ? 1
        : u32(Random.below(features - feature, key, feature) < size - chosen);
  }
}

function searchHistogram(plan: Plan, node: Node): void {
  for (let index: u32 = 0; index < plan.subsetSize; index++) {
    const feature = load<u32>(plan.candidates + (index << 2));
    const cells = node.histogram + feature * plan.featureBytes;
    if (plan.isWide || plan.hasCategories(feature)) {
      const count = listBins(plan, feature, cells);
      if (plan.hasCategories(feature)) orderCategories(plan, cells, count);
      tryCuts(plan, node, feature, cells, plan.bins, count, -1);
    } else {
      tryCuts(
        plan,
        node,
        feature,
        cells,
        plan.allBins,
        plan.binCount(feature),
        -1,
      );
    }
  }
}

function searchRows(plan: Plan, node: Node, records: u32): void {
  const size = plan.subsetSize;
  // Two rows can be parted in only one way, so the first feature that does it is the best.
  const isPair = node.count === 2;
  const perPass: u32 = isPair ? 1 : FEATURES_PER_PASS;
  for (let first: u32 = 0; first < size; first += perPass) {
    const width = min(perPass, size - first);
    for (let place: u32 = 0; place < width; place++) {
      const tally = Tally.at(plan.tallies, place);
      tally.feature = load<u32>(plan.candidates + ((first + place) << 2));
      tally.cells = plan.cells + place * plan.featureBytes;
    }
    tallyBins(plan, records, node.count, width);
    for (let place: u32 = 0; place < width; place++) {
      const feature = Tally.at(plan.tallies, place).feature;
      const cells = Tally.at(plan.tallies, place).cells;
      const count = listTallied(plan, feature, cells, node.count);
      if (plan.hasCategories(feature)) orderCategories(plan, cells, count);
      tryCuts(plan, node, feature, cells, plan.bins, count, -1);
    }
    if (isPair && plan.feature >= 0) return;
  }
}

export function findBestCut(plan: Plan, node: Node, records: u32): void {
  plan.score = 0;
  drawCandidates(plan, node.path);
  if (node.histogram) searchHistogram(plan, node);
  else searchRows(plan, node, records);
}
