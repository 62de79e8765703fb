import { typesThat } from "./check-problem.js";
import { Refusal } from "./errors.js";
import { METRICS, type MetricName } from "./metric-table.js";
import type { ModelEntry, TaskName } from "./model-entry.js";
import { traitsOf } from "./model-params.js";
import { formatValue } from "./params/values.js";
import type { ProblemKind } from "./problem.js";

interface Stated {
  task?: TaskName | undefined;
  metric?: MetricName | undefined;
  positiveLabel?: unknown;
  classWeight?: unknown;
  threshold?: unknown;
  models: (ModelEntry & { task?: TaskName })[];
  forecasts: unknown[];
}

const CLASSIFYING_KEYS = {
  positiveLabel: "a label",
  classWeight: "a weight for each class",
  threshold: "a threshold",
};

/** A key of a config that fits only one task. */
interface Sign {
  field: string;
  value: string;
  task: TaskName;
}

/** The task that something is for, unless it serves both. */
function onlyTaskOf(problems: ProblemKind[]): TaskName | undefined {
  if (!problems.includes("regression")) return "classification";
  return problems.length === 1 ? "regression" : undefined;
}

function signsOf(config: Stated): Sign[] {
  const { task, metric, models } = config;
  const signs: Sign[] = [];
  const add = (field: string, value: string, meant: TaskName | undefined) =>
    meant && signs.push({ field, value, task: meant });

  if (task) add("task", task, task);
  models.forEach((entry, index) => {
    if (entry.task) add(`models[${index}].task`, entry.task, entry.task);
    if (!traitsOf(entry.type).problems.includes("regression")) {
      add(`models[${index}].type`, entry.type, "classification");
    }
  });
  if (metric && !METRICS[metric].alsoFor) {
    add("metric", metric, onlyTaskOf(METRICS[metric].problems));
  }
  for (const [key, words] of Object.entries(CLASSIFYING_KEYS)) {
    if (config[key as keyof Stated] !== undefined) {
      add(key, words, "classification");
    }
  }
  return signs;
}

function checkEntry(
  { type, params, grid, logTarget }: ModelEntry,
  task: TaskName,
  field: string,
): void {
  const classifies = task === "classification";
  if (classifies && onlyTaskOf(traitsOf(type).problems) === "regression") {
    throw Refusal.at(
      `${field}.type`,
      `A ${type} predicts a measured quantity, and cannot classify. Use ${typesThat(({ problems }) => problems.includes("binary"))}.`,
    );
  }
  if (classifies && logTarget) {
    throw Refusal.at(
      `${field}.logTarget`,
      "is for a target of numbers, and this is a classification. Remove it.",
    );
  }
  if (traitsOf(type).usesTrainer) return;
  const listed = Array.isArray(grid.lossType) ? grid.lossType : [];
  const misfit = [params.lossType, ...listed].find(
    (loss) => loss !== undefined && (loss === "logistic") !== classifies,
  );
  if (misfit === undefined) return;
  throw Refusal.at(
    `${field}.${listed.length > 0 ? "grid" : "params"}.lossType`,
    classifies
      ? `cannot be ${formatValue(misfit)} in a classification, whose loss is logistic. Remove it.`
      : "cannot be logistic in a regression. Add `task: classification`, or choose squared or absolute.",
  );
}

/** An experiment has one task, so that all its entries can be ranked together. Undefined if no key tells which. */
export function impliedTask(config: Stated): TaskName | undefined {
  const [first, ...others] = signsOf(config);
  const contrary = others.find((sign) => sign.task !== first?.task);
  if (first && contrary) {
    throw Refusal.at(
      contrary.field,
      `${contrary.value} makes this a ${contrary.task}, but ${first.field} makes it a ${first.task}. Change one of the two.`,
    );
  }
  return first?.task;
}

/** Refuses the entries and forecasts that do not suit a task. */
export function checkTask(config: Stated, task: TaskName): void {
  config.models.forEach((entry, index) =>
    checkEntry(entry, task, `models[${index}]`),
  );
  if (task === "classification" && config.forecasts.length > 0) {
    throw notForecastable("forecasts");
  }
}

export function notForecastable(field: string): Refusal {
  return Refusal.at(
    field,
    "A forecast is of a measured quantity, and this is a classification. Predict with the winner's model instead.",
  );
}
