export {
  fitModel,
  growPart,
  refit,
  scoreFold,
  type FoldScore,
  type Refit,
} from "./evaluate.js";
export { forecast } from "./forecast/forecast.js";
export {
  describeModel,
  labelMatchers,
  predictColumns,
  predictRows,
  rememberedInputs,
  type FittedModel,
} from "./models/fitted-model.js";
export {
  checkSignature,
  loadModel,
  saveModel,
  type Provenance,
  type SavedModel,
} from "./models/model-file.js";
export { LabelMatcher } from "./features/match-labels.js";
export { missingCodes, ValueReader } from "./features/value-reader.js";
export { givesParts, type GivenColumns } from "./features/read-rows.js";
export type { Shape } from "./models/model-type.js";
export { modelType } from "./models/registry.js";
export { expandGrids } from "./search/grid.js";
export { findCopiedRows } from "./report/copied-rows.js";
export { findFillValues } from "./report/fill-values.js";
export type { Findings } from "./report/findings.js";
export { byLongestChain } from "./search/order.js";
export {
  countPieces,
  isWorthSplitting,
  packTree,
  planParts,
  unpackTree,
  type PackedTree,
} from "./search/parts.js";
export { nextRound, planRounds, type Evaluation } from "./search/rounds.js";
export {
  scheduleSearch,
  type SearchSchedule,
} from "./search/schedule-search.js";
export { allowanceOf } from "./search/share.js";
export {
  costAlone,
  estimateMemory,
  refitCostOf,
  scheduleTasks,
  type Schedule,
  type ScoreTask,
} from "./search/tasks.js";
export { sourcesOf, Study, TrainingSet, type StudySettings } from "./study.js";
export { blockSizes, countRows, type Layout } from "./validation/blocks.js";
export {
  checkFolds,
  growsTrees,
  WIDEST_RANGE,
} from "./validation/check-folds.js";
export { layOut, oneStratum } from "./validation/layout.js";
export { measure, measureClasses, summarize } from "./validation/metrics.js";
export { poolErrors, poolScores } from "./validation/pooled.js";
export { quantileStrata, type Strata } from "./validation/strata.js";
export {
  compareFolds,
  tieFactor,
  type Comparison,
} from "./validation/tie-test.js";
export type {
  Evidence,
  RankedCandidate,
  RefittedWinner,
} from "./verdict/evidence.js";
export { judge } from "./verdict/judge.js";
export { warnOfRows } from "./verdict/row-warnings.js";
export { releaseArena } from "./wasm/arena.js";
