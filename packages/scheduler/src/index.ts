export { findSameModel } from "./cache/models.js";
export { isUnreachable } from "./database.js";
export { beginImport, type ImportClaim } from "./datasets/begin-import.js";
export { deleteDataset } from "./datasets/delete-dataset.js";
export { failImport, IMPORT_INTERRUPTED } from "./datasets/fail-import.js";
export { finishImport } from "./datasets/finish-import.js";
export {
  findDataset,
  findReadyDataset,
  listDatasets,
  viewDataset,
} from "./datasets/read-dataset.js";
export { reportImport } from "./datasets/report-import.js";

export { readHandover } from "./ensembles/read-handover.js";
export { endLateSearches } from "./experiments/end-late-searches.js";
export { cancelExperiment } from "./experiments/cancel-experiment.js";
export { deleteExperiment } from "./experiments/delete-experiment.js";
export {
  readAllCandidates,
  readLeaderboard,
} from "./experiments/leaderboard.js";
export {
  listExperiments,
  viewExperiment,
} from "./experiments/read-experiment.js";
export {
  findExperiment,
  isUnderWay,
  type StoredExperiment,
} from "./experiments/stored-experiment.js";
export {
  experimentsOfFailed,
  retryExperiment,
} from "./experiments/retry-experiment.js";
export { readScoreColumns } from "./experiments/score-columns.js";
export { submitExperiment } from "./experiments/submit-experiment.js";
export { leadDeployment, whyIncompatible } from "./fleet/deployment.js";
export { keepMaintaining, tidy } from "./fleet/maintain.js";
export { readChanges, type Snapshot } from "./fleet/read-changes.js";
export { countByStatus, readFleet } from "./fleet/read-fleet.js";
export { removeWorker, reportWorker } from "./fleet/report-worker.js";
export { readForecasts } from "./forecasts/read-forecasts.js";
export { requestForecasts } from "./forecasts/request-forecasts.js";
export {
  listModels,
  modelExists,
  noSuchModel,
  readDiagnostics,
  readModel,
  readModelFile,
} from "./models/read-model.js";
export type { JobSource } from "./job-source.js";
export {
  MOST_FAILURES,
  type Consumer,
  type JobData,
  type ProcessJob,
} from "./queue.js";
export { openServices, type Services } from "./services.js";
export * from "./process.js";
export { claimTask, MOST_STARTS } from "./tasks/claim-task.js";
export type { ClaimedTask } from "./tasks/claimed-task.js";
export { completeTask, type TaskResult } from "./tasks/complete-task.js";
export { failTask } from "./tasks/fail-task.js";
export { findOvertaker } from "./tasks/find-overtaker.js";
export { listTasks } from "./tasks/list-tasks.js";
export { readParts } from "./tasks/parts.js";
export { splitTask } from "./tasks/split-task.js";
export { reconcile } from "./tasks/reconcile.js";
export { releaseTask } from "./tasks/release-task.js";
export { stillOwed } from "./tasks/status.js";
export { awaitOffers, hasVersions, offersFor } from "./trainers/offers.js";
export {
  answerPrediction,
  askForPrediction,
  claimPrediction,
  dropPrediction,
  readPrediction,
  type ClaimedPrediction,
  type PredictionAnswer,
  type PredictionRequest,
} from "./trainers/predictions.js";
export { listQueues, readQueueHeads } from "./trainers/queues.js";
export { trainerOfId, trainersOfQueue } from "./trainers/routes.js";
