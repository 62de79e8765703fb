import {
  describeValue,
  METRICS,
  quote,
  Refusal,
  type Column,
  type ExperimentConfig,
  type MetricName,
} from "@gridfold/spec";
import type { Study } from "./study.js";
import { modelType } from "../models/registry.js";
import { curesFor, rowsOfFold } from "./folds.js";
import { pick } from "../numeric/statistics.js";
import { measure } from "../problem/measure.js";

/** Sums of squares overflow beyond this. */
export const WIDEST_RANGE = 1e150;

type Work = Pick<ExperimentConfig, "metric" | "models" | "forecasts">;

/** Whether any of the types may refuse a regression's targets for how they are spread. */
export function limitsTargets({ models }: Pick<Work, "models">): boolean {
  return models.some(({ type }) => modelType(type).checkTargets);
}

function checkSquares(column: Column, rows: Uint32Array, field: string): void {
  if (column.type === "text") return;
  const { name, values } = column;
  const row = rows.find((each) => Math.abs(values[each]) > WIDEST_RANGE);
  if (row === undefined) return;
  throw Refusal.at(
    field,
    `${quote(name)} has the value ${values[row]}, which is too large to square. If it stands for a ` +
      "missing value, import with `missingValues` or filter with `where`. If not, use its log.",
  );
}

function totalOf(metric: MetricName) {
  const { formula } = METRICS[metric];
  return "total" in formula ? formula.total : undefined;
}

function squaresErrors(metric: MetricName): boolean {
  return METRICS[metric].isSquared ?? totalOf(metric) === "root";
}

/** Whether a metric is undefined for rows whose targets are all equal. */
export function needsVariety(metric: MetricName): boolean {
  return totalOf(metric) === "explained";
}

/** Whether the metric has a value for perfect predictions of one output. */
function isDefined(
  study: Study,
  metric: MetricName,
  scored: Uint32Array,
  weights?: Float64Array,
): boolean {
  const actual = study.targetsOf(scored);
  const perfect = {
    problem: study.problem,
    actual,
    predicted: actual,
    weights,
  };
  return measure(perfect, [metric])[metric] !== null;
}

/** Weights that are next to 0 can vanish from a product or a variance. The metrics of many classes have neither. */
function checkWeights(
  study: Study,
  metric: MetricName,
  fold: number,
  scored: Uint32Array,
): void {
  const { weights, problem, design } = study;
  if (!weights || problem.outputs > 1) return;
  if (isDefined(study, metric, scored, pick(weights, scored))) return;
  throw Refusal.at(
    "weight",
    `${quote(design.weight ?? "")} is so near 0 in rows that fold ${fold + 1} scores that ${metric} is undefined there. ` +
      "Make such weights 0, or leave their rows out with `where`.",
  );
}

function checkVariety(
  study: Study,
  metric: MetricName,
  fold: number,
  scored: Uint32Array,
): void {
  if (!needsVariety(metric) || isDefined(study, metric, scored)) return;
  const cause =
    scored.length === 1
      ? `Fold ${fold + 1} scores only one row`
      : `The rows that fold ${fold + 1} scores all have the target ${describeValue(study.target[scored[0]])}`;
  throw Refusal.at(
    "metric",
    `${cause}, and ${metric} is undefined unless a fold's targets differ. ` +
      `Use ${["`metric: rmse`", ...curesFor(study, scored)].join(", or ")}. Winners get a pooled ${metric} with any metric.`,
  );
}

/**
 * Throws, without fitting anything, what a task would throw about its rows. `shares` are those of
 * the rows that candidates may be given. Features that the study lacks are not checked.
 */
export function checkFolds(study: Study, work: Work, shares: number[]): void {
  const { partition, design, target } = study;
  const types = [...new Set(work.models.map(({ type }) => modelType(type)))];
  const checks = new Set(
    types.flatMap(({ checkTargets }) => checkTargets ?? []),
  );
  const checkTraining = (rowsOf: () => Uint32Array) => {
    if (design.classes) return;
    for (const check of checks) check(study.targetsOf(rowsOf()));
  };
  const refitted = partition.rowsOf(partition.layout.final.train);
  const squaresValues = types.some((type) => type.squaresValues);
  if (squaresValues || squaresErrors(work.metric)) {
    checkSquares(
      { name: design.target, type: "number", values: target },
      refitted,
      "target",
    );
  }
  for (const column of squaresValues ? study.columns("features") : []) {
    checkSquares(column, refitted, "features");
  }
  checkTraining(() => refitted);
  if (work.forecasts.length > 0) {
    checkTraining(() => Uint32Array.from(target.keys()));
  }
  for (let fold = 0; fold < study.foldCount; fold++) {
    for (const share of shares) {
      const { source, blocks, scored } = rowsOfFold(study, fold, share);
      checkVariety(study, work.metric, fold, scored);
      checkWeights(study, work.metric, fold, scored);
      checkTraining(() => source.rowsOf(blocks));
    }
  }
}
