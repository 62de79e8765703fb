import { z } from "zod";
import { METRIC_NAMES, type MetricName } from "./metric-table.js";

export const metricName = z.enum(METRIC_NAMES);

/** A value for each of the metrics that apply. */
export function byMetric<Value extends z.ZodType>(value: Value) {
  const keys = METRIC_NAMES.map((name) => [name, value.optional()]);
  return z.object(
    Object.fromEntries(keys) as Record<MetricName, z.ZodOptional<Value>>,
  );
}

export const metrics = byMetric(z.number().nullable()).meta({
  id: "Metrics",
  description:
    "Those that suit the task. Null where one is undefined or infinite, as r2 is when the scored targets are equal.",
});
export type Metrics = z.output<typeof metrics>;
