import type { ParamsOf } from "@gridfold/spec";
import { drawBelow, hash, Purpose, seedKey } from "../random.js";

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

/** Returns the features, ascending, that the node at each path of one tree may split on. */
export function featureSubsets(
  seed: number,
  tree: number,
  size: number,
  features: number,
) {
  const treeKey = hash(seedKey(seed, Purpose.featureSubsets), tree);
  return (path: number): number[] => {
    const key = hash(treeKey, path);
    const chosen: number[] = [];
    for (let feature = 0; chosen.length < size; feature++) {
      if (drawBelow(features - feature, key, feature) < size - chosen.length) {
        chosen.push(feature);
      }
    }
    return chosen;
  };
}
