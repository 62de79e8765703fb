import { z } from "zod";
import { checkWeighing } from "./check-problem.js";
import { derivedFeatures } from "./derived.js";
import { Refusal } from "./errors.js";
import { columnName, filters } from "./filter.js";
import { forecastRequests } from "./forecast.js";
import { limits } from "./limits.js";
import { DEFAULT_METRICS, type MetricName } from "./metric-table.js";
import { metricName } from "./metrics.js";
import {
  countCandidates,
  modelEntry,
  taskName,
  type ModelEntry,
  type TaskName,
} from "./model-entry.js";
import { name, parse, strict, text } from "./parse.js";
import type { ProblemKind } from "./problem.js";
import { isRange } from "./range.js";
import { search, withResource } from "./search.js";
import { checkTask, impliedTask } from "./task.js";
import { validation } from "./validation.js";
import { counted, quote } from "./words.js";

export const experimentConfig = strict({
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
  models: z
    .array(modelEntry)
    .min(1)
    .max(limits.entries)
    .describe("The entries to compare. Each gets a winner."),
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
});

type StatedConfig = z.output<typeof experimentConfig>;

/** A checked config. `task` and `metric` are absent where only the target's values can decide them. It checks to itself. */
export interface SubmittedConfig extends StatedConfig {
  models: ModelEntry[];
}

/** A config with its task resolved and its defaults filled in. It parses to itself. */
export interface ExperimentConfig extends SubmittedConfig {
  task: TaskName;
  metric: MetricName;
}

export type Scaling = ExperimentConfig["scaling"];

/** A config as the API answers it, with its defaults filled in. */
export const configView = z
  .custom<ExperimentConfig>()
  .meta({ $ref: "#/components/schemas/ExperimentConfig" });

function checkEntries({ models, search }: StatedConfig): void {
  models.forEach((entry, index) => {
    if (models.findIndex((other) => other.name === entry.name) < index) {
      throw Refusal.at(
        `models[${index}].name`,
        `Two entries are called ${quote(entry.name)}. Give each its own name.`,
      );
    }
    const [ranged] =
      Object.entries(entry.grid).find(([, each]) => isRange(each)) ?? [];
    if (ranged !== undefined && search.method === "grid") {
      throw Refusal.at(
        `models[${index}].grid.${ranged}`,
        "is a range, and method grid needs a list. List the values, or set `search.method` to random, halving or tpe.",
      );
    }
  });
  const candidates = models.reduce(
    (sum, entry) => sum + countCandidates(entry, search),
    0,
  );
  if (candidates > limits.candidates) {
    const cure =
      search.method === "grid"
        ? "List fewer values, or sample them with `search: {method: random}`."
        : "Ask for fewer in `search.trials`.";
    throw Refusal.at(
      "models",
      `The grids hold ${counted(candidates, "candidate")}, and the limit is ` +
        `${limits.candidates.toLocaleString("en-US")}. ${cure}`,
    );
  }
}

/** Fills in the task and the metric that a config leaves open. It refuses nothing. */
export function settleConfig(
  config: SubmittedConfig,
  kind: ProblemKind,
): ExperimentConfig {
  return {
    ...config,
    task: config.task ?? (kind === "regression" ? kind : "classification"),
    metric: config.metric ?? DEFAULT_METRICS[kind],
  };
}

/** For when there is no data to look at: the target is taken to hold numbers, or two classes. */
function settleWithoutData(config: SubmittedConfig): ExperimentConfig {
  const classifies = config.task === "classification";
  return settleConfig(config, classifies ? "binary" : "regression");
}

/** Checks all that can be checked without the dataset. This is the form in which a config is sent and planned. */
export function checkConfig(input: unknown): SubmittedConfig {
  const config = parse(experimentConfig, input);
  checkEntries(config);
  const task = impliedTask(config);
  checkTask(config, task ?? "regression");
  const checked = {
    ...config,
    ...(task && { task }),
    search: withResource(config.search),
    models: config.models.map(({ name, type, params, grid }) => ({
      name,
      type,
      params,
      grid,
    })),
  };
  checkWeighing(settleWithoutData(checked));
  return checked;
}

/** As `checkConfig`, with every default filled in as for a target of numbers or of two classes. */
export function parseConfig(input: unknown): ExperimentConfig {
  return settleWithoutData(checkConfig(input));
}

/** Fills in what an earlier version did not store. It checks nothing, so it refuses nothing. */
export function upgradeConfig(stored: unknown): ExperimentConfig {
  const config = stored as Omit<ExperimentConfig, "task" | "priority"> &
    Partial<ExperimentConfig>;
  return {
    ...config,
    task: config.task ?? "regression",
    priority: config.priority ?? 0,
  };
}
