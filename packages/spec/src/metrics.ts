import { z } from "zod";
import { CLASSIFICATION_METRICS, REGRESSION_METRICS } from "./metric-table.js";

export const metricName = z.enum([
  ...REGRESSION_METRICS,
  ...CLASSIFICATION_METRICS,
]);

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
