import { compareFolds, modelType, poolScores } from "@gridfold/learn";
import {
  foldMetrics,
  problemOf,
  type Leaderboard,
  type LeaderboardItem,
  type LeaderboardQuery,
  type MetricName,
} from "@gridfold/spec";
import type { Database } from "../database.js";
import { offsetOf, pageFrom } from "../paging.js";
import {
  readLeaderboardRows,
  type LeaderboardRow,
} from "./leaderboard-rows.js";
import { readBest } from "./read-experiment.js";
import { findExperiment, type StoredExperiment } from "./stored-experiment.js";

function toItem(
  experiment: StoredExperiment,
  row: LeaderboardRow,
  bestFolds: number[],
  timings = false,
): LeaderboardItem {
  const { config, plan } = experiment;
  const {
    rank,
    entry,
    type,
    params,
    status,
    error,
    mean,
    std,
    share,
    fitMs,
    reused,
  } = row;
  const byFold = (metric: MetricName) =>
    plan.folds.map((_, fold) => row.scores?.[fold]?.metrics[metric] ?? null);
  const folds = byFold(config.metric);
  const comparison =
    rank === null
      ? undefined
      : compareFolds(folds.map(Number), bestFolds, plan.folds);
  return {
    rank,
    model: config.models[entry]?.name ?? type,
    type,
    params,
    status,
    error,
    folds,
    mean,
    std,
    pooled:
      rank === null
        ? null
        : poolScores(
            plan.folds.map((_, fold) => row.scores?.[fold]?.metrics),
            plan.folds,
          ),
    tiedWithBest: rank === 1 || (comparison?.tied ?? null),
    difference: comparison?.difference ?? null,
    metrics: Object.fromEntries(
      foldMetrics(problemOf(plan).kind, config.metric).map((metric) => [
        metric,
        byFold(metric),
      ]),
    ),
    ...(share !== null && { share }),
    ...(modelType(type).readsOnlyPast && {
      rowsWithoutHistory: plan.folds.map(
        (_, fold) => row.scores?.[fold]?.rowsWithoutHistory ?? null,
      ),
    }),
    ...(timings && { fitMs, reused }),
  };
}

/** Every candidate in order of rank, from one reading. */
export async function readAllCandidates(
  db: Database,
  experiment: StoredExperiment,
): Promise<LeaderboardItem[]> {
  const rows = await readLeaderboardRows(db, experiment, {
    offset: 0,
    limit: 2 ** 31 - 1,
  });
  const bestFolds = (await readBest(db, experiment.id))?.folds ?? [];
  return rows.map((row) => toItem(experiment, row, bestFolds, true));
}

export async function readLeaderboard(
  db: Database,
  id: string,
  query: LeaderboardQuery,
): Promise<Leaderboard> {
  const experiment = await findExperiment(db, id);
  const offset = offsetOf(query.cursor);
  const rows = await readLeaderboardRows(db, experiment, {
    ...query,
    offset,
    limit: query.limit + 1,
  });
  // Read second, so that there is a best one whenever a row is ranked.
  const bestFolds = (await readBest(db, id))?.folds ?? [];
  const { items, nextCursor } = pageFrom(offset, rows, query.limit);
  return {
    items: items.map((row) =>
      toItem(experiment, row, bestFolds, query.timings),
    ),
    nextCursor,
    total: rows[0]?.total ?? 0,
  };
}
