// Chooses `minInstancesPerNode: auto` by growing trial trees. They have the greatest depth and a
// fixed number, so that all the candidates of a grid agree and can share one fit.
import { limits } from "@gridfold/spec";
import { hash } from "../numeric/random.js";
import { Bagger } from "./bagging.js";
import type { BinnedTraining } from "./bin-training.js";
import { withLeafShares } from "./leaf-shares.js";
import type { GrowthRules } from "./plan.js";
import { coinSteps, rowWeightKey } from "./sampling.js";
import { bytesOf, NODE_BYTES } from "./tree.js";
import { Walker } from "./walker.js";

/** A saved model has room for 400 trees of this many slots. */
export const AUTO_SLOTS = limits.modelNodes / 400;

/** About what the trials cost, in trees. */
export const TRIAL_COST = 25;

const TRIAL_TREES = 16;
const TRIAL_STEPS = coinSteps(0.65);
const MOST_SCORED_ROWS = 10_000;

/** Leaves grow by this factor for as long as that takes off a hundredth of the error, up to so many rows. */
const GROWTH = 3;
const LEAST_FALL = 0.01;
const MOST_ROWS_FOR_NOISE = 30;

/** 1, 2, 3, 4, 5, 7, 9, … up to one that allows no split. */
function sizesUpTo(weight: number): number[] {
  const sizes = [1];
  for (let size = 1; size < weight; sizes.push(size)) {
    size = Math.ceil(1.25 * size);
  }
  return sizes;
}

/** How large a tree gets depends on how soon its nodes become pure, and on weights and categories. */
function smallestThatFits(
  bagger: Bagger,
  { records, weights }: BinnedTraining,
): number {
  // A row brings at most one split, of four slots, and one share.
  if (6 * records.count <= AUTO_SLOTS) return 1;
  const fits = (minInstancesPerNode: number) => {
    const tree = bagger.tryOut({ minInstancesPerNode }, AUTO_SLOTS);
    return tree && bytesOf(withLeafShares(tree)) <= AUTO_SLOTS * NODE_BYTES;
  };
  if (fits(1)) return 1;
  const sizes = sizesUpTo(weights?.bound ?? records.count);
  let [tooSmall, enough] = [0, sizes.length - 1];
  while (enough - tooSmall > 1) {
    const middle = (tooSmall + enough) >> 1;
    if (fits(sizes[middle])) enough = middle;
    else tooSmall = middle;
  }
  return sizes[enough];
}

/**
 * The squared error of endlessly many trees, from a few, on rows that they did not draw. It is the
 * mean product of two different trees' errors, which leaves out the scatter that more trees remove.
 */
function trialError(
  bagger: Bagger,
  training: BinnedTraining,
  seed: number,
  minInstancesPerNode: number,
): number {
  const { arena, records, targets, weights, unit, problem } = training;
  const { outputs } = problem;
  const gap = Math.ceil(records.count / MOST_SCORED_ROWS);
  const count = Math.ceil(records.count / gap);
  const scored = { ...records, count, stride: gap * records.stride };
  const sums = new Float64Array(count * outputs);
  const trees = new Uint8Array(count);
  const products = new Float64Array(count);
  let index = 0;
  for (const tree of bagger.trees(0, { minInstancesPerNode })) {
    const predicted = arena.scope(() => {
      const walker = new Walker(arena, scored, [tree.depth], outputs);
      walker.add(tree);
      return walker.read(tree.depth);
    });
    const key = rowWeightKey(seed, index);
    for (let at = 0; at < count; at++) {
      if (hash(key, at * gap) > TRIAL_STEPS[0]) continue;
      const target = targets[at * gap];
      trees[at]++;
      for (let output = 0; output < outputs; output++) {
        const actual = outputs === 1 ? target : Number(output === target);
        const error = (predicted[at * outputs + output] - actual) / unit;
        products[at] += error * sums[at * outputs + output];
        sums[at * outputs + output] += error;
      }
    }
    if (++index === TRIAL_TREES) break;
  }
  return products.reduce((total, sum, at) => {
    const pairs = (trees[at] * (trees[at] - 1)) / 2;
    return pairs > 0
      ? total + ((weights?.values[at * gap] ?? 1) * sum) / pairs
      : total;
  }, 0);
}

/** The smallest leaves with which a tree fits `AUTO_SLOTS`, or larger ones if the target is so noisy that they predict better. */
export function chooseLeafSize(
  training: BinnedTraining,
  given: GrowthRules,
  seed: number,
  steps: Uint32Array | undefined,
): number {
  const { arena, records, weights } = training;
  const rules = { ...given, maxDepth: limits.depth };
  let size = arena.scope(() =>
    smallestThatFits(new Bagger(training, rules, seed, steps), training),
  );
  const rowWeight = weights
    ? weights.values.reduce((sum, each) => sum + each) / records.count
    : 1;
  return arena.scope(() => {
    const bagger = new Bagger(training, rules, seed, TRIAL_STEPS);
    let error: number | undefined;
    for (;;) {
      const larger = Math.ceil(GROWTH * Math.max(size, rowWeight));
      if (larger > MOST_ROWS_FOR_NOISE * rowWeight) return size;
      error ??= trialError(bagger, training, seed, size);
      const next = trialError(bagger, training, seed, larger);
      if (!(next < error - LEAST_FALL * Math.abs(error))) return size;
      [size, error] = [larger, next];
    }
  });
}
