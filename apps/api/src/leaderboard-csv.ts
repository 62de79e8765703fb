import {
  formatValue,
  type ExperimentView,
  type LeaderboardItem,
  type MetricName,
  type Params,
} from "@gridfold/spec";
import { stringify } from "csv-stringify/sync";

/** The metrics that release 0.1.0 had. Any other goes last, so that no column moves under a reader that counts them. */
const FIRST_METRICS = new Set<MetricName>([
  "rmse",
  "mse",
  "mae",
  "r2",
  "areaUnderROC",
  "areaUnderPR",
  "logLoss",
  "accuracy",
]);

function meanOf(scores: (number | null)[] = []): number | null {
  return scores.includes(null)
    ? null
    : scores.reduce<number>((sum, score) => sum + Number(score), 0) /
        scores.length;
}

/** An empty cell means that the parameter is not set, so null is spelled out. */
function cellOf(params: Params, name: string) {
  if (!Object.hasOwn(params, name)) return undefined;
  const value = params[name];
  return typeof value === "number" ? value : formatValue(value);
}

/** A trainer's parameter may be called `metric`, and no two columns may share a title. */
function titleOf(param: string, others: string[]): string {
  const isTaken = others.includes(param) || param.startsWith("params.");
  return isTaken ? `params.${param}` : param;
}

function trainerCells({ config, trainers }: ExperimentView, model: string) {
  if (!trainers) return [];
  const { trainer } = config.models.find(({ name }) => name === model) ?? {};
  return [trainer, trainers.find(({ name }) => name === trainer)?.version];
}

/** One row for each candidate, with a column for each parameter that any of them sets. */
export function leaderboardCsv(
  experiment: ExperimentView,
  items: LeaderboardItem[],
): string {
  const { metric, folds, trainers } = experiment;
  const params = [
    ...new Set(items.flatMap((item) => Object.keys(item.params))),
  ];
  const others = (Object.keys(items[0]?.metrics ?? {}) as MetricName[]).filter(
    (name) => name !== metric,
  );
  const first = others.filter((name) => FIRST_METRICS.has(name));
  const later = others.filter((name) => !FIRST_METRICS.has(name));
  const before = ["rank", "model", "type"];
  const after = [
    "status",
    "metric",
    "mean",
    "std",
    ...folds.map((_, fold) => `fold${fold + 1}`),
    "tiedWithBest",
    "differenceLow",
    "differenceHigh",
    ...first,
    "share",
    "fitMs",
    "error",
    ...later,
    ...(trainers ? ["trainer", "trainerVersion"] : []),
  ];
  const titles = params.map((name) => titleOf(name, [...before, ...after]));
  const rows = items.map((item) => [
    item.rank,
    item.model,
    item.type,
    ...params.map((name) => cellOf(item.params, name)),
    item.status,
    metric,
    item.mean,
    item.std,
    ...item.folds,
    item.tiedWithBest,
    item.difference?.low,
    item.difference?.high,
    ...first.map((name) => meanOf(item.metrics[name])),
    item.share,
    item.fitMs,
    item.error,
    ...later.map((name) => meanOf(item.metrics[name])),
    ...trainerCells(experiment, item.model),
  ]);
  return stringify([[...before, ...titles, ...after], ...rows], {
    cast: {
      boolean: String,
      // Only text is escaped for spreadsheets: a negative score must stay a number.
      string: (text) => ({ value: text, escape_formulas: true }),
    },
  });
}
