import type { ParamsOf } from "@gridfold/spec";
import { ensembleType } from "./tree-ensemble.js";
import { Bagger } from "../trees/bagging.js";
import {
  poissonSteps,
  resolveStrategy,
  subsetSize,
} from "../trees/sampling.js";

/** A random forest. The deepest and largest of a grid contains all the others. */
export const forest = ensembleType<ParamsOf<"forest">>({
  mustMatch: (params) => [params.subsamplingRate, resolveStrategy(params)],
  treeCount: "numTrees",
  resolve: (params, { kind }) =>
    kind !== "regression" &&
    params.featureSubsetStrategy === "auto" &&
    params.numTrees > 1
      ? { ...params, featureSubsetStrategy: "sqrt" }
      : params,
  size: ({ numTrees }) => numTrees,
  averages: true,
  work: (params, features) => ({
    tried: subsetSize(resolveStrategy(params), features),
    // A bootstrap sample has 63% of the rows.
    effort: 0.7,
    rowShare: 1 - Math.exp(-params.subsamplingRate),
  }),

  grow(training, params, seed, first) {
    const size = subsetSize(resolveStrategy(params), training.binnings.length);
    const steps = poissonSteps(params.subsamplingRate);
    return new Bagger(
      training,
      { ...params, subsetSize: size },
      seed,
      steps,
    ).trees(first);
  },
});
