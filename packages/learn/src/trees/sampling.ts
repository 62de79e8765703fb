import type { ParamsOf } from "@gridfold/spec";
import {
  hash,
  keepShare,
  Purpose,
  sampleIndices,
  seedKey,
} from "../numeric/random.js";

type Strategy = ParamsOf<"forest">["featureSubsetStrategy"];

/**
 * A row's weight in a tree is the number of these steps below `hash(rowWeightKey, row)`, which
 * makes it Poisson(rate). At a rate of at most 1, a weight above twelve is rarer than 2^-32.
 */
export function poissonSteps(rate: number): Uint32Array {
  let chance = Math.exp(-rate);
  let cumulative = 0;
  return Uint32Array.from({ length: 12 }, (_, weight) => {
    cumulative += chance;
    chance *= rate / (weight + 1);
    return Math.min(2 ** 32 - 1, Math.floor(cumulative * 2 ** 32));
  });
}

/** As `poissonSteps`, but a row is drawn once, with the chance `rate`, or not at all. */
export function coinSteps(rate: number): Uint32Array {
  const never = 2 ** 32 - 1;
  return new Uint32Array(12)
    .fill(never)
    .fill(Math.min(never, Math.floor((1 - rate) * 2 ** 32)), 0, 1);
}

export function rowWeightKey(seed: number, tree: number): number {
  return hash(seedKey(seed, Purpose.rowWeights), tree);
}

export function resolveStrategy(
  params: ParamsOf<"forest">,
): Exclude<Strategy, "auto"> {
  if (params.featureSubsetStrategy !== "auto") {
    return params.featureSubsetStrategy;
  }
  return params.numTrees === 1 ? "all" : "onethird";
}

export function subsetSize(
  strategy: Exclude<Strategy, "auto">,
  features: number,
): number {
  switch (strategy) {
    case "all":
      return features;
    case "1":
      return 1;
    case "onethird":
      return Math.ceil(features / 3);
    case "sqrt":
      return Math.ceil(Math.sqrt(features));
    case "log2":
      return Math.max(1, Math.ceil(Math.log2(features)));
    default:
      return strategy < 1
        ? Math.ceil(strategy * features)
        : Math.min(strategy, features);
  }
}

/** With a node's path, it decides which features the node tries. */
export function subsetKey(seed: number, tree: number): number {
  return hash(seedKey(seed, Purpose.featureSubsets), tree);
}

/** The same for an extremely randomised tree, in which it also places the cuts. */
export function cutKey(seed: number, tree: number): number {
  return hash(seedKey(seed, Purpose.thresholds), tree);
}

export function boostedSubsetSize(
  { featureSubsetStrategy: strategy }: ParamsOf<"gbt">,
  features: number,
): number {
  return strategy === "auto" ? features : subsetSize(strategy, features);
}

/** Divides the training rows for early stopping. Unless there is only one, each side gets some. */
export function setAside(count: number, fraction: number, seed: number) {
  const size =
    fraction === 0
      ? 0
      : Math.min(count - 1, Math.max(1, Math.round(count * fraction)));
  const held = sampleIndices(count, size, seedKey(seed, Purpose.setAside));
  const fitted = new Uint32Array(count - size);
  for (let row = 0, skipped = 0; row < count; row++) {
    if (skipped < size && held[skipped] === row) skipped++;
    else fitted[row - skipped] = row;
  }
  return { fitted, held };
}

/** One boosted tree's rows: each with this chance, or all if that would leave none. */
export function drawRows(
  rows: Uint32Array,
  rate: number,
  seed: number,
  tree: number,
): Uint32Array {
  const drawn =
    rate < 1 ? keepShare(rows, rate, rowWeightKey(seed, tree)) : rows;
  return drawn.length > 0 ? drawn : rows;
}
