import { z } from "zod";
import { derivedFeatures } from "./derived.js";
import { columnName, filters } from "./filter.js";
import { forecastRequests } from "./forecast.js";
import { limits } from "./limits.js";
import { metricName } from "./metrics.js";
import { taskName } from "./model-entry.js";
import { name, text } from "./parse.js";
import { EFFORTS } from "./plan.js";
import { search } from "./search.js";
import { validation } from "./validation.js";

/** The keys that mean the same whether the models are listed or chosen. */
export const configKeys = {
  name: name.describe("What the experiment is called."),
  dataset: z
    .string({
      error: ({ input }) =>
        typeof input === "object" && input !== null
          ? "must be the id or name of an uploaded dataset. Only `gridfold run` reads files."
          : undefined,
    })
    .pipe(name)
    .describe("The id or name of an uploaded dataset."),
  target: columnName.describe("The column to predict."),
  task: taskName
    .optional()
    .describe(
      "The default is regression, unless the target holds text, or a logistic entry, the metric or a key for classes calls for classification.",
    ),
  positiveLabel: z
    .union(
      [text, z.number(), z.boolean()],
      "must be one of the target's two labels.",
    )
    .optional()
    .describe(
      "For a classification: the label whose probability is predicted. The default is 1, true, a word such as yes, or else the rarer.",
    ),
  weight: columnName
    .optional()
    .describe(
      "A column of row weights, for fitting and for scoring. It is never a feature.",
    ),
  classWeight: z
    .literal("balanced")
    .optional()
    .describe(
      "For a classification: gives every class the same weight in fitting.",
    ),
  threshold: z
    .union(
      [z.literal("tuned"), z.number().gt(0).lt(1)],
      "must be tuned, or a number between 0 and 1.",
    )
    .optional()
    .describe(
      "For two classes: the probability above which a row is positive. The default is 0.5, and tuned takes the best on the validation rows.",
    ),
  features: z
    .array(columnName)
    .max(limits.columns)
    .optional()
    .describe(
      "The columns to predict from. The default is every suitable one.",
    ),
  derived: derivedFeatures.describe("Columns that are computed from others."),
  where: filters.describe("Filters that rows must pass."),
  missing: z
    .enum(["impute", "drop"])
    .default("impute")
    .describe(
      "Whether a row that lacks a feature is kept or dropped. If kept, boost and mlp learn from the gap, and other types put the training median in it.",
    ),
  scaling: z
    .enum(["none", "standard", "minmax"])
    .default("none")
    .describe("How numbers are scaled for linear and logistic models."),
  metric: metricName
    .optional()
    .describe(
      "What ranks the candidates. The default is rmse, areaUnderROC for two classes, and logLoss for more.",
    ),
  seed: z
    .int()
    .default(1)
    .describe("Decides the folds, the samples and the searches."),
  cache: z
    .boolean()
    .default(true)
    .describe("Whether scores from earlier experiments are reused."),
  priority: z
    .int()
    .min(-limits.priority)
    .max(limits.priority)
    .default(0)
    .describe("Experiments with a higher one are served first."),
  validation: validation.prefault({}).describe("How candidates are scored."),
  search: search.prefault({}).describe("Which candidates are tried."),
  refitOnAllRows: z
    .boolean()
    .optional()
    .describe(
      "Whether the best model is fitted once more after it has been scored, on the test rows too.",
    ),
  forecasts: forecastRequests
    .default([])
    .describe(
      "Places and dates for the winners to forecast. Station data only.",
    ),
};

/** The keys that only `models: auto` takes. */
export const autoKeys = {
  effort: z
    .enum(EFFORTS, "must be quick, standard or best.")
    .optional()
    .describe(
      "With `models: auto`: how much work is done. The default is standard.",
    ),
  exclude: z
    .array(columnName)
    .max(limits.columns)
    .optional()
    .describe(
      "With `models: auto`: columns not to predict from. Those made from the same values are left out too.",
    ),
  forOnnx: z
    .boolean()
    .optional()
    .describe(
      "With `models: auto`: whether to use only models that can be exported to ONNX.",
    ),
};
