// Kept apart from the schemas, so that a page can use these without loading zod.
export const REGRESSION_METRICS = ["rmse", "mse", "mae", "r2"] as const;
export const CLASSIFICATION_METRICS = [
  "areaUnderROC",
  "areaUnderPR",
  "logLoss",
  "accuracy",
] as const;

export type MetricName = (
  typeof REGRESSION_METRICS | typeof CLASSIFICATION_METRICS
)[number];

export const METRIC_TITLES: Record<MetricName, string> = {
  rmse: "RMSE",
  mse: "MSE",
  mae: "MAE",
  r2: "R2",
  areaUnderROC: "ROC area",
  areaUnderPR: "PR area",
  logLoss: "log loss",
  accuracy: "accuracy",
};

export function higherIsBetter(metric: MetricName): boolean {
  return ["r2", "areaUnderROC", "areaUnderPR", "accuracy"].includes(metric);
}

/** A score turned so that lower is always better. */
export function asLoss(metric: MetricName, score: number): number {
  return higherIsBetter(metric) ? -score : score;
}
