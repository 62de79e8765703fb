import type {
  ExperimentView,
  LeaderboardItem,
  MetricName,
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

/** One row for each candidate, with a column for each parameter that any of them sets. */
export function leaderboardCsv(
  { metric, folds }: ExperimentView,
  items: LeaderboardItem[],
): string {
  const params = [
    ...new Set(items.flatMap((item) => Object.keys(item.params))),
  ];
  const others = (Object.keys(items[0]?.metrics ?? {}) as MetricName[]).filter(
    (name) => name !== metric,
  );
  const first = others.filter((name) => FIRST_METRICS.has(name));
  const later = others.filter((name) => !FIRST_METRICS.has(name));
  const header = [
    "rank",
    "model",
    "type",
    ...params,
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
  ];
  const rows = items.map((item) => [
    item.rank,
    item.model,
    item.type,
    ...params.map((name) => item.params[name]),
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
  ]);
  return stringify([header, ...rows], {
    cast: {
      boolean: String,
      // Only text is escaped for spreadsheets: a negative score must stay a number.
      string: (text) => ({ value: text, escape_formulas: true }),
    },
  });
}
