export { growPart, scoreFold, type FoldContext } from "./study/fit.js";
export { fitModel } from "./study/fit-model.js";
export { fitFold, keepFit, type KeptFit } from "./study/fold-fit.js";
export type { FoldScore } from "./study/score.js";
export {
  findEnsemble,
  fitsAlone,
  isEnsemble,
  keepsFits,
  preparationOf,
} from "./study/entries.js";
export { fitOnAllRows } from "./ensemble/all-rows.js";
export { combine, type Handover } from "./ensemble/combine.js";
export { ownOutOfFold } from "./ensemble/out-of-fold.js";
export { refit } from "./report/refit.js";
export type { Refit } from "./report/report.js";
export { assemble } from "./ensemble/assemble.js";
export { withBackground } from "./explain/background.js";
export { measureEffects } from "./explain/effects.js";
export { forecast } from "./forecast/forecast.js";
export {
  labelMatchers,
  predictRows,
  rememberedInputs,
  type FittedModel,
  type Provenance,
  type SavedModel,
} from "./models/fitted-model.js";
export { describeModel } from "./serving/describe.js";
export {
  checkOptions,
  scoreColumns,
  scoreRows,
  secondsToExplain,
  type Scores,
} from "./serving/score.js";
export { checkSignature, loadModel, saveModel } from "./models/model-file.js";
export { LabelMatcher } from "./features/match-labels.js";
export { missingCodes, ValueReader } from "./features/value-reader.js";
export { givesParts, type GivenColumns } from "./features/read-rows.js";
export type { Shape } from "./models/model-type.js";
export { modelType } from "./models/registry.js";
export { expandGrids } from "./search/grid.js";
export { findCopiedRows } from "./report/copied-rows.js";
export { findFillValues } from "./report/fill-values.js";
export type { EnsembleFindings, Findings } from "./report/findings.js";
export { byLongestChain } from "./tasks/order.js";
export {
  countPieces,
  isWorthSplitting,
  packTree,
  planParts,
  type Part,
  unpackTree,
  type PackedTree,
} from "./tasks/parts.js";
export { nextRound, planRounds, type Evaluation } from "./search/rounds.js";
export {
  scheduleSearch,
  type SearchSchedule,
} from "./tasks/schedule-search.js";
export { findUnseenClasses } from "./study/unseen-classes.js";
export { treeCountOf, trialOf } from "./study/trial.js";
export {
  costAlone,
  estimateMemory,
  allRowsCostOf,
  refitCostOf,
  thresholdCostOf,
  scheduleTasks,
  type Schedule,
  type ScoreTask,
} from "./tasks/schedule.js";
export { sourcesOf, Study, type StudySettings } from "./study/study.js";
export { TrainingSet } from "./features/training.js";
export { blockSizes, countRows, type Layout } from "./validation/blocks.js";
export {
  checkFolds,
  limitsTargets,
  needsVariety,
  WIDEST_RANGE,
} from "./study/check-folds.js";
export { layOut, oneStratum } from "./validation/layout.js";
export { measure } from "./problem/measure.js";
export { drawNormal, hash, Purpose, seedKey } from "./numeric/random.js";
export { summarize } from "./numeric/statistics.js";
export { chunksOf, groupBy } from "./numeric/group-by.js";
export { within } from "./numeric/within.js";
export { poolScores, type FoldMetrics } from "./problem/pooled.js";
export { quantileStrata, type Strata } from "./validation/strata.js";
export { compareFolds, tieFactor } from "./validation/tie-test.js";
export {
  compareWith,
  type Comparable,
  type Comparison,
} from "./validation/compare.js";
export type {
  Evidence,
  RankedCandidate,
  RefittedWinner,
  FailedCandidates,
} from "./verdict/evidence.js";
export { drawVerdict } from "./verdict/draw-verdict.js";
export { warnOfRows } from "./verdict/row-warnings.js";
export { releaseArena } from "./wasm/arena.js";
export {
  callClasses,
  USUAL_THRESHOLD,
  type Outcome,
} from "./problem/outcome.js";
export type { FitContext } from "./trees/shared-fit.js";
export { FitFailure } from "./problem/fit-failure.js";
export { trainersOf } from "./models/custom.js";
export {
  canReachTrainers,
  useTrainers,
  type Trainers,
} from "./models/trainers.js";
export type { Inputs } from "./features/encoding.js";
