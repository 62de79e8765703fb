import { Refusal, type ParamsOf } from "@gridfold/spec";
import { boost } from "../trees/boosting.js";
import { ensembleType } from "./tree-ensemble.js";
import type { EntryChoices } from "./model-type.js";
import type { BinnedTraining } from "../trees/bin-training.js";
import { Grower } from "../trees/grower.js";
import { boostedSubsetSize, subsetKey } from "../trees/sampling.js";

type Params = ParamsOf<"gbt">;

/** Whether every tree fits the plain residuals of all rows, which the records can then carry. */
function isPlain({
  lossType,
  regLambda,
  subsamplingRate,
  validationFraction,
}: Params): boolean {
  return (
    lossType === "squared" &&
    regLambda === 0 &&
    subsamplingRate === 1 &&
    validationFraction === 0
  );
}

/** A step of this size takes the whole residual. */
const FULL_STEP = 0.5;

/** The best step falls about as the root of the number of trees, so short runs would favour large ones. */
function shorten(params: Params, share: number): Params {
  const { stepSize } = params;
  return {
    ...params,
    stepSize: Math.max(
      stepSize,
      Math.min(FULL_STEP, stepSize / Math.sqrt(share)),
    ),
  };
}

function* boostPlainly(training: BinnedTraining, params: Params, seed: number) {
  const grower = Grower.onAllRows(training, {
    ...params,
    subsetSize: boostedSubsetSize(params, training.binnings.length),
  });
  // As in Spark, trees fit 2(y - F), but for a full first tree, which fits y.
  const later = { base: 0, rate: 2 * params.stepSize, targetFactor: 2 };
  const first =
    params.firstTree === "full"
      ? { base: training.centre, rate: 1, targetFactor: 1 }
      : { ...later, base: training.centre, startsAtMean: true };
  for (let tree = 0; ; tree++) {
    yield grower.grow({
      ...(tree === 0 ? first : later),
      key: subsetKey(seed, tree),
      leavesResiduals: true,
    });
  }
}

function checkEntry(stated: EntryChoices): undefined {
  if (stated("validationFraction").some((each) => Number(each) > 0)) return;
  const idle = ["patience", "validationTol"].find(
    (key) => stated(key).length > 0,
  );
  if (idle === undefined) return;
  throw Refusal.at(
    idle,
    "does nothing unless rows are set aside to stop early. Add `validationFraction: 0.2` to `params`, or remove it.",
  );
}

/** Gradient-boosted trees. A shorter run is a prefix of a longer one of the same depth. */
export const gbt = ensembleType<Params>({
  mustMatch: (params) => [
    params.maxDepth,
    params.stepSize,
    params.firstTree,
    params.lossType,
    params.regLambda,
    params.subsamplingRate,
    params.featureSubsetStrategy,
    params.validationFraction > 0 && [
      params.validationFraction,
      params.validationTol,
      params.patience,
    ],
  ],
  treeCount: "maxIter",
  shorten,
  checkEntry,
  size: ({ maxIter }) => maxIter,
  resolve: (params, { kind }) =>
    kind === "binary" ? { ...params, lossType: "logistic" } : params,
  averages: false,
  sumsLogOdds: ({ lossType }) => lossType === "logistic",
  work: (params) => ({ effort: isPlain(params) ? 1 : 2.5 }),
  grow(training, params, seed) {
    // Other weights than counts put no bound on a light row's residual, so each tree needs its own unit.
    const keepsUnit = isPlain(params) && (training.weights?.areCounts ?? true);
    return (keepsUnit ? boostPlainly : boost)(training, params, seed);
  },
});
