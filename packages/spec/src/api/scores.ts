import { z } from "zod";
import { metrics } from "../metrics.js";
import { modelTypeName } from "../model-params.js";
import { params } from "../params/values.js";

export const interval = z.object({ low: z.number(), high: z.number() });
export type Interval = z.output<typeof interval>;

export const difference = interval.extend({ mean: z.number() }).meta({
  id: "Difference",
  description:
    "This score less the other, on average over the folds, with its 95% interval.",
});
export type Difference = z.output<typeof difference>;

export const gap = z.enum(["real", "negligible", "unclear"]);
export type Gap = z.output<typeof gap>;

export const pooled = metrics.describe(
  "The scores of all folds' predictions taken together, for the metrics that are means over rows.",
);

/** A candidate that has a score on every fold. */
export const scoredCandidate = z.object({
  model: z.string().describe("The name of its entry in `models`."),
  type: modelTypeName,
  params,
  mean: z.number(),
  std: z.number().nullable(),
});
export type ScoredCandidate = z.output<typeof scoredCandidate>;
