// All of this is public, through `packages/entry`. Nothing here may load DuckDB, Postgres or Kafka.
export type { GivenColumns as Columns, Scores } from "@gridfold/learn";
export {
  Refusal,
  type ChangeEvent,
  type DatasetView,
  type Diagnostics,
  type ExperimentView,
  type FleetView,
  type Forecasts,
  type Label,
  type Leaderboard,
  type LeaderboardItem,
  type Metrics,
  type ModelView,
  type Page,
  type PlanView,
  type Predictions,
  type PredictOptions,
  type Problem,
  type TaskView,
} from "@gridfold/spec";
export {
  GridfoldClient,
  type ClientOptions,
  type ExperimentRequest,
  type ScoredFile,
  type Upload,
} from "./client/index.js";
export { loadModel, Model, type ModelDetails, type Row } from "./model.js";
