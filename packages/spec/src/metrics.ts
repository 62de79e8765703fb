import { z } from "zod";

export const REGRESSION_METRICS = ["rmse", "mse", "mae", "r2"] as const;
export const CLASSIFICATION_METRICS = [
  "areaUnderROC",
  "areaUnderPR",
  "logLoss",
  "accuracy",
] as const;

export const metricName = z.enum([
  ...REGRESSION_METRICS,
  ...CLASSIFICATION_METRICS,
]);
export type MetricName = z.output<typeof metricName>;

/** One value for each metric. Only a classification has the last four. */
export function byMetric<Value extends z.ZodType>(value: Value) {
  return z.object({
    rmse: value,
    mse: value,
    mae: value,
    r2: value,
    areaUnderROC: value.optional(),
    areaUnderPR: value.optional(),
    logLoss: value.optional(),
    accuracy: value.optional(),
  });
}

export const metrics = byMetric(z.number().nullable()).meta({
  id: "Metrics",
  description:
    "Null where a metric is undefined or infinite, as r2 is when the scored targets are equal.",
});
export type Metrics = z.output<typeof metrics>;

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
