import { z } from "zod";
import { Refusal } from "./errors.js";
import { CLASSIFICATION_METRICS, type MetricName } from "./metric-table.js";
import type { ModelEntry } from "./model-entry.js";

export const taskName = z.enum(["regression", "classification"]);
export type TaskName = z.output<typeof taskName>;

interface Stated {
  task?: TaskName | undefined;
  metric?: MetricName | undefined;
  positiveLabel?: unknown;
  models: (ModelEntry & { task?: TaskName })[];
  forecasts: unknown[];
}

/** A key of a config that fits only one task. */
interface Sign {
  field: string;
  value: string;
  task: TaskName;
}

function signsOf({ task, metric, positiveLabel, models }: Stated): Sign[] {
  const signs: Sign[] = [];
  const add = (field: string, value: string, meant: TaskName) =>
    signs.push({ field, value, task: meant });
  if (task) add("task", task, task);
  models.forEach((entry, index) => {
    if (entry.task) add(`models[${index}].task`, entry.task, entry.task);
    if (entry.type === "logistic") {
      add(`models[${index}].type`, entry.type, "classification");
    }
  });
  if (metric && CLASSIFICATION_METRICS.some((each) => each === metric)) {
    add("metric", metric, "classification");
  }
  if (positiveLabel !== undefined) {
    add("positiveLabel", "a label", "classification");
  }
  return signs;
}

function checkEntry(
  { type, params, grid }: ModelEntry,
  task: TaskName,
  field: string,
): void {
  const classifies = task === "classification";
  if (classifies && type === "kernel") {
    throw Refusal.at(
      `${field}.type`,
      "A kernel smooths a measured quantity, and cannot classify. Use logistic, tree, forest or gbt.",
    );
  }
  const listed = Array.isArray(grid.lossType) ? grid.lossType : [];
  const misfit = [params.lossType, ...listed].find(
    (loss) => loss !== undefined && (loss === "logistic") !== classifies,
  );
  if (misfit === undefined) return;
  throw Refusal.at(
    `${field}.${listed.length > 0 ? "grid" : "params"}.lossType`,
    classifies
      ? `cannot be ${misfit} in a classification, whose loss is logistic. Remove it.`
      : "cannot be logistic in a regression. Add `task: classification`, or choose squared or absolute.",
  );
}

/** An experiment has one task, so that all its entries can be ranked together. */
export function resolveTask(config: Stated): TaskName {
  const [first, ...others] = signsOf(config);
  const contrary = others.find((sign) => sign.task !== first?.task);
  if (first && contrary) {
    throw Refusal.at(
      contrary.field,
      `${contrary.value} makes this a ${contrary.task}, but ${first.field} makes it a ${first.task}. Change one of the two.`,
    );
  }
  const task = first?.task ?? "regression";
  config.models.forEach((entry, index) =>
    checkEntry(entry, task, `models[${index}]`),
  );
  if (task === "classification" && config.forecasts.length > 0) {
    throw notForecastable("forecasts");
  }
  return task;
}

export function notForecastable(field: string): Refusal {
  return Refusal.at(
    field,
    "A forecast is of a measured quantity, and this is a classification. Predict with the winner's model instead.",
  );
}
