import type { ParamsOf } from "@gridfold/spec";
import { medianOf } from "../numeric/median.js";
import type { BinnedTraining } from "./bin-training.js";
import { Grower, type GrownTree } from "./grower.js";
import { LOSSES } from "./losses.js";
import {
  boostedSubsetSize,
  drawRows,
  setAside,
  subsetKey,
} from "./sampling.js";
import { mapLeaves, NODE_BYTES, type Tree } from "./tree.js";
import { Walker } from "./walker.js";
import { copiesOf, weighRows } from "./weights.js";

type Params = ParamsOf<"gbt">;

/** The power of two in whose multiples each target fits 48 bits, and every sum is exact. */
export function chooseUnit(
  targets: Float64Array,
  rows: Uint32Array,
  copies?: Float64Array,
): number {
  let widest = 0;
  for (let at = 0; at < rows.length; at++) {
    const size = Math.abs(targets[rows[at]]);
    if (size > widest) widest = size;
  }
  const largest = Math.min(2 ** 46, 2 ** 52 / weighRows(rows, copies));
  return 2 ** Math.max(-1074, Math.ceil(Math.log2(widest / largest)));
}

/** Signs say where to split, but not how far to move. Each leaf gets the median of its residuals. */
function withMedianLeaves(
  { arena, records, targets, weights }: BinnedTraining,
  tree: Tree,
  { sums, rows }: { sums: Float64Array; rows: Uint32Array },
  valueOf: (median: number, weight: number) => number,
): Tree {
  const leafOf = arena.scope(() => {
    const walker = new Walker(arena, records, [tree.depth]);
    walker.add(mapLeaves(tree, (leaf) => leaf));
    return walker.read(tree.depth);
  });
  const starts = new Uint32Array(tree.nodes.length / NODE_BYTES + 1);
  for (let at = 0; at < rows.length; at++) starts[leafOf[rows[at]] + 1]++;
  for (let leaf = 1; leaf < starts.length; leaf++) {
    starts[leaf] += starts[leaf - 1];
  }
  const next = starts.slice();
  const byLeaf = new Uint32Array(rows.length);
  const residuals = new Float64Array(targets.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    byLeaf[next[leafOf[row]]++] = row;
    residuals[row] = targets[row] - sums[row];
  }
  return mapLeaves(tree, (leaf) => {
    const own = byLeaf.subarray(starts[leaf], starts[leaf + 1]);
    return valueOf(
      medianOf(residuals, own, weights?.values),
      weighRows(own, weights?.values),
    );
  });
}

/** Returns a function that takes the sums after each tree, and counts the trees in a row that were no better. */
function watchLoss(
  { targets, weights }: BinnedTraining,
  held: Uint32Array,
  { lossType, validationTol }: Params,
) {
  const loss = LOSSES[lossType];
  const total = weighRows(held, weights?.values);
  let best: number | undefined;
  let misses = 0;
  return (sums: Float64Array): number => {
    if (held.length === 0) return 0;
    const lossOf = (row: number) =>
      loss.of(targets[row], sums[row]) * (weights ? weights.values[row] : 1);
    const now = held.reduce((sum, row) => sum + lossOf(row), 0) / total;
    const isBetter =
      best === undefined ||
      (now < best && best - now >= validationTol * Math.max(now, loss.floor));
    if (isBetter) best = now;
    misses = isBetter ? 0 : misses + 1;
    return misses;
  };
}

/**
 * Boosting with any loss, on any of the rows. It keeps every row's sum and makes new targets for
 * each tree, which squared loss on all rows has no need of. It ends only by stopping early.
 */
export function* boost(
  training: BinnedTraining,
  params: Params,
  seed: number,
): Iterable<GrownTree> {
  const { arena, records, targets, binnings, weights } = training;
  const { address, count, stride } = records;
  const { maxDepth, regLambda } = params;
  const loss = LOSSES[params.lossType];
  const { fitted, held } = setAside(count, params.validationFraction, seed);
  const grower = new Grower(training, {
    ...params,
    penalty: regLambda,
    subsetSize: boostedSubsetSize(params, binnings.length),
  });
  const walker = new Walker(arena, records, [maxDepth]);
  const treeTargetsAt = arena.allocate(count * 8);
  const start = loss.start(
    targets,
    fitted,
    params.firstTree === "full",
    weights?.values,
  );
  let sums: Float64Array = new Float64Array(count).fill(start);
  const countMisses = watchLoss(training, held, params);

  for (let index = 0, misses = 0; misses < params.patience; index++) {
    const isFull = index === 0 && params.firstTree === "full";
    const base = index === 0 ? start : 0;
    const weight = isFull ? 1 : params.stepSize;
    const rows = drawRows(fitted, params.subsamplingRate, seed, index);
    const treeTargets = arena.doublesAt(treeTargetsAt, count).fill(NaN);
    loss.writeTargets(targets, sums, rows, isFull, treeTargets);
    const unit = chooseUnit(treeTargets, rows, copiesOf(weights));
    grower.begin(
      arena.loops.gatherTargets(
        address,
        count,
        stride,
        treeTargetsAt,
        unit,
        grower.rows,
      ),
    );
    const { gains, ...grown } = grower.grow({
      base,
      rate: weight * loss.scale,
      targetFactor: 1,
      unit,
      key: subsetKey(seed, index),
    });
    const leafValue = (median: number, size: number) =>
      base + weight * median * (size / (size + regLambda));
    const tree =
      params.lossType === "absolute"
        ? withMedianLeaves(training, grown, { sums, rows }, leafValue)
        : grown;
    walker.add(tree);
    sums = walker.read(maxDepth);
    misses = countMisses(sums);
    // Each tree has its own unit, and importances add gains across trees.
    const toCommon = (unit / training.unit) ** 2;
    yield {
      ...tree,
      gains: gains.map((gain) => gain * toCommon),
      isUnproven: misses > 0,
    };
  }
}
