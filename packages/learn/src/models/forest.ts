import type { ParamsOf } from "@gridfold/spec";
import { ensembleType } from "./ensemble-type.js";
import { Grower, withVarianceGain } from "../trees/grower.js";
import {
  featureSubsets,
  poissonSteps,
  resolveStrategy,
  rowWeightKey,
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
  // A bootstrap sample has 63% of the rows.
  effort: () => 0.7,

  *grow(training, params, seed, first) {
    const { arena, records, binnings } = training;
    const grower = new Grower(
      training,
      withVarianceGain(params, training.problem),
    );
    const size = subsetSize(resolveStrategy(params), binnings.length);
    const steps = arena.copyIn(poissonSteps(params.subsamplingRate));

    for (let tree = first; ; tree++) {
      const key = rowWeightKey(seed, tree);
      const { address, count, stride } = records;
      const drawn = arena.loops.drawSample(
        address,
        count,
        stride,
        key,
        steps,
        grower.rows,
      );
      // A sample of very few rows can be empty. Its tree then predicts the mean of all rows.
      if (drawn === 0) grower.beginWithAllRows();
      else grower.begin(drawn);
      const featuresAt =
        drawn === 0
          ? () => []
          : featureSubsets(seed, tree, size, binnings.length);
      yield grower.grow({
        base: training.centre,
        rate: 1,
        targetFactor: 1,
        featuresAt,
      });
    }
  },
});
