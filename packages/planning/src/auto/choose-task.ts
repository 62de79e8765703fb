import type { StoredDataset } from "@gridfold/datasets";
import {
  DEFAULT_METRICS,
  counted,
  describeValue,
  quote,
  Refusal,
  TUNED_METRIC,
  type AutoConfig,
  type Label,
  type MetricName,
  type NamedColumn,
  type ProblemKind,
  type RowSelection,
  type TaskName,
} from "@gridfold/spec";
import { guessPositive } from "../classes.js";
import {
  proposeTask,
  surveyValues,
  type TargetValues,
} from "../propose/target.js";

/** Two folds, each with two rows to learn from and two to score. */
const FEWEST_ROWS = 4;

export interface ChosenTask {
  keys: { task: TaskName; metric: MetricName; positiveLabel?: Label };
  values: TargetValues;
  /** Whether its numbers could as well have been codes of classes. */
  isDoubtful: boolean;
}

function checkLearnable(
  { name }: NamedColumn,
  { rows, count }: TargetValues,
): void {
  if (rows < FEWEST_ROWS) {
    throw Refusal.at(
      "target",
      `${quote(name)} has a value in only ${counted(rows, "row")} in use, and it takes at least ${FEWEST_ROWS} to fit and check a model.`,
    );
  }
  if (count === 1) {
    throw Refusal.at(
      "target",
      `${quote(name)} has the same value in all ${counted(rows, "row")} in use, so there is nothing to learn. Choose another column.`,
    );
  }
}

function checkTwoClasses(
  { name, type }: NamedColumn,
  { classes }: TargetValues,
): void {
  const lone = classes.find(({ rows }) => rows === 1);
  if (!lone) return;
  const label = type === "boolean" ? Boolean(lone.label) : lone.label;
  throw Refusal.at(
    "target",
    `${quote(name)} is ${describeValue(label)} in only 1 row. Each of two classes needs at least 2 rows: one to learn from, and one to check by.`,
  );
}

/** Of two numbers, the higher. */
function choosePositive(
  { type }: NamedColumn,
  { classes }: TargetValues,
): Label | undefined {
  if (type === "boolean") return true;
  const labels = classes.map(({ label }) => label);
  const counts = classes.map(({ rows }) => rows);
  return labels[type === "text" ? guessPositive(labels, counts) : 1];
}

function kindOf(task: TaskName, { count }: TargetValues): ProblemKind {
  if (task === "regression") return task;
  return count === 2 ? "binary" : "multiclass";
}

/** The task, the metric and the positive label, where a config leaves them open. */
export async function chooseTask(
  stated: AutoConfig,
  dataset: StoredDataset,
  target: NamedColumn,
  filters: Omit<RowSelection, "required">,
): Promise<ChosenTask> {
  const values = await surveyValues(dataset, target, filters);
  checkLearnable(target, values);
  const proposed = stated.task ? undefined : proposeTask(target, values);
  const task =
    stated.task ??
    (proposed?.kind === "regression" ? "regression" : "classification");
  const kind = kindOf(task, values);
  if (kind === "binary") checkTwoClasses(target, values);
  const usualMetric =
    stated.threshold === "tuned" ? TUNED_METRIC : DEFAULT_METRICS[kind];
  return {
    keys: {
      task,
      metric: stated.metric ?? usualMetric,
      ...(kind === "binary" && {
        positiveLabel: stated.positiveLabel ?? choosePositive(target, values),
      }),
    },
    values,
    isDoubtful: kind === "regression" && Boolean(proposed?.reason),
  };
}
