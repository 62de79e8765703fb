import type { ParamsOf } from "@gridfold/spec";
import { ensembleType } from "./tree-ensemble.js";
import { Grower, withVarianceGain } from "../trees/grower.js";

/** One tree. The deepest of a grid contains all the shallower ones. */
export const tree = ensembleType<ParamsOf<"tree">>({
  mustMatch: () => [],
  size: () => 1,
  averages: false,

  grow(training, params) {
    const grower = Grower.onAllRows(
      training,
      withVarianceGain(params, training.problem),
    );

    return [grower.grow({ base: training.centre, rate: 1, targetFactor: 1 })];
  },
});
