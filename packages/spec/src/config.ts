import { z } from "zod";
import { derivedFeatures } from "./derived.js";
import { Refusal } from "./errors.js";
import { columnName, filters } from "./filter.js";
import { forecastRequests } from "./forecast.js";
import { limits } from "./limits.js";
import { metricName } from "./metrics.js";
import { gridSize, modelEntry } from "./model-entry.js";
import { name, parse, strict } from "./parse.js";
import { validation } from "./validation.js";
import { counted, quote } from "./words.js";

export const experimentConfig = strict({
  name,
  dataset: z
    .string({
      error: ({ input }) =>
        typeof input === "object" && input !== null
          ? "must be the id or name of an uploaded dataset. Only `gridfold run` reads files."
          : undefined,
    })
    .pipe(name),
  target: columnName,
  features: z.array(columnName).max(limits.columns).optional(),
  derived: derivedFeatures,
  where: filters,
  missing: z.enum(["impute", "drop"]).default("impute"),
  scaling: z.enum(["none", "standard", "minmax"]).default("none"),
  metric: metricName.default("rmse"),
  seed: z.int().default(1),
  cache: z.boolean().default(true),
  priority: z.int().min(-limits.priority).max(limits.priority).default(0),
  validation: validation.prefault({}),
  search: strict({ method: z.enum(["grid"]).default("grid") }).prefault({}),
  models: z.array(modelEntry).min(1).max(limits.entries),
  forecasts: forecastRequests.default([]),
});

export type ExperimentConfig = z.output<typeof experimentConfig>;

export type Scaling = ExperimentConfig["scaling"];

/** A config as the API answers it, with its defaults filled in. */
export const configView = z
  .custom<ExperimentConfig>()
  .meta({ $ref: "#/components/schemas/ExperimentConfig" });

/** Checks all that can be checked without the dataset, and fills in the defaults. */
export function parseConfig(input: unknown): ExperimentConfig {
  const config = parse(experimentConfig, input);
  config.models.forEach((entry, index) => {
    if (config.models.findIndex((other) => other.name === entry.name) < index) {
      throw Refusal.at(
        `models[${index}].name`,
        `Two entries are called ${quote(entry.name)}. Give each its own name.`,
      );
    }
  });
  const candidates = config.models.reduce(
    (sum, entry) => sum + gridSize(entry),
    0,
  );
  if (candidates > limits.candidates) {
    throw Refusal.at(
      "models",
      `The grids hold ${counted(candidates, "candidate")}, and the limit is ` +
        `${limits.candidates.toLocaleString("en-US")}. List fewer values.`,
    );
  }
  return config;
}
