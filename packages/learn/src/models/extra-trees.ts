import type { ParamsOf } from "@gridfold/spec";
import { Bagger } from "../trees/bagging.js";
import { chooseLeafSize } from "../trees/leaf-size.js";
import { coinSteps, poissonSteps, subsetSize } from "../trees/sampling.js";
import { ensembleType } from "./tree-ensemble.js";

type Params = ParamsOf<"extraTrees">;

/** A random cut is weak, so a node needs more of them than a forest needs features. */
const AUTO_FRACTION = 0.75;

function countTried(
  { featureSubsetStrategy: strategy }: Params,
  features: number,
): number {
  return subsetSize(strategy === "auto" ? AUTO_FRACTION : strategy, features);
}

function stepsOf({ bootstrap, subsamplingRate }: Params) {
  if (bootstrap) return poissonSteps(subsamplingRate);
  return subsamplingRate < 1 ? coinSteps(subsamplingRate) : undefined;
}

/** Extremely randomised trees. The deepest and largest of a grid contains all the others. */
export const extraTrees = ensembleType<Params>({
  mustMatch: (params) => [
    params.bootstrap,
    params.subsamplingRate,
    params.featureSubsetStrategy,
  ],
  treeCount: "numTrees",
  size: ({ numTrees }) => numTrees,
  averages: true,
  growsFully: true,
  work: (params, features) => ({
    tried: countTried(params, features),
    rowShare: params.bootstrap
      ? 1 - Math.exp(-params.subsamplingRate)
      : params.subsamplingRate,
    cutsAtRandom: true,
  }),

  grow(training, params, seed, first) {
    const rules = {
      ...params,
      minInstancesPerNode: 1,
      subsetSize: countTried(params, training.binnings.length),
      cutsAtRandom: true,
    };
    const steps = stepsOf(params);
    const stated = params.minInstancesPerNode;
    const minInstancesPerNode =
      stated === "auto" ? chooseLeafSize(training, rules, seed, steps) : stated;
    return new Bagger(training, rules, seed, steps).trees(first, {
      minInstancesPerNode,
    });
  },
});
