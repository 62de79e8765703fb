import type { ParamsOf } from "@gridfold/spec";
import { ensembleType } from "../trees/ensemble.js";
import { Grower } from "../trees/grower.js";

/** Gradient-boosted trees. A shorter run is a prefix of a longer one of the same depth. */
export const gbt = ensembleType<ParamsOf<"gbt">>({
  mustMatch: ({ maxDepth, stepSize }) => [maxDepth, stepSize],
  size: ({ maxIter }) => maxIter,
  averages: false,

  *grow(training, params) {
    const grower = new Grower(training, params);
    grower.beginWithAllRows();
    // As in Spark, the first tree fits y at full weight, and the later ones fit 2(y - F).
    yield grower.grow({
      base: training.centre,
      rate: 1,
      targetFactor: 1,
      leavesResiduals: true,
    });
    for (;;) {
      const rate = 2 * params.stepSize;
      yield grower.grow({
        base: 0,
        rate,
        targetFactor: 2,
        leavesResiduals: true,
      });
    }
  },
});
