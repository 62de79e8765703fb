import { z } from "zod";
import { checkAutoConfig, type AutoConfig } from "./auto-config.js";
import { checkEnsemble } from "./check-ensemble.js";
import { checkWeighing } from "./check-problem.js";
import { autoKeys, configKeys } from "./config-keys.js";
import { Refusal } from "./errors.js";
import { limits } from "./limits.js";
import { DEFAULT_METRICS, type MetricName } from "./metric-table.js";
import {
  countCandidates,
  modelEntry,
  type ModelEntry,
  type TaskName,
} from "./model-entry.js";
import { describeValue, parse, strict } from "./parse.js";
import type { ProblemKind } from "./problem.js";
import { isRange } from "./range.js";
import { withResource } from "./search.js";
import { checkTask, impliedTask } from "./task.js";
import { counted, quote } from "./words.js";

const entries = z
  .array(modelEntry, {
    error: ({ code, input }) => {
      if (code !== "invalid_type") return undefined;
      return input === undefined
        ? "is required: give a list, or auto."
        : `must be a list, or auto, not ${describeValue(input)}.`;
    },
  })
  .min(1)
  .max(limits.entries);

/** Both forms of a config, for documents and editors. `checkConfig` holds a config to the rules of its own form. */
export const experimentConfig = strict({
  ...configKeys,
  models: z
    .union([z.literal("auto"), entries])
    .describe(
      "The entries to compare, each of which gets a winner. " +
        "With auto, an ensemble and its members are chosen from the data, as are the features and the validation unless they are stated.",
    ),
  ...autoKeys,
});

const onlyWithAuto = z
  .never("is only used with `models: auto`. Remove it.")
  .optional();

const listedConfig = strict({
  ...configKeys,
  models: entries,
  effort: onlyWithAuto,
  exclude: onlyWithAuto,
  forOnnx: onlyWithAuto,
});

type StatedConfig = Omit<z.output<typeof listedConfig>, keyof typeof autoKeys>;

/** A checked config that lists its models. `task` and `metric` are absent where only the target's values can decide them. It checks to itself. */
export interface SubmittedConfig extends StatedConfig {
  models: ModelEntry[];
}

/** The form in which a config is sent and planned. */
export type CheckedConfig = SubmittedConfig | AutoConfig;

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

function checkListedConfig(input: unknown): SubmittedConfig {
  const config = parse(listedConfig, input);
  checkEnsemble(config);
  checkEntries(config);
  const task = impliedTask(config);
  checkTask(config, task ?? "regression");
  const checked = {
    ...config,
    ...(task && { task }),
    search: withResource(config.search),
    models: config.models.map(({ task: _task, ...entry }) => entry),
  };
  checkWeighing(settleWithoutData(checked));
  return checked;
}

/** Checks all that can be checked without the dataset. */
export function checkConfig(input: unknown): CheckedConfig {
  const isAuto = (input as { models?: unknown } | null)?.models === "auto";
  return isAuto ? checkAutoConfig(input) : checkListedConfig(input);
}

/** As `checkConfig` for a list of models, with every default filled in as for a target of numbers or of two classes. */
export function parseConfig(input: unknown): ExperimentConfig {
  return settleWithoutData(checkListedConfig(input));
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
