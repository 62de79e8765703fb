import { compareWith, modelType, poolScores } from "@gridfold/learn";
import {
  METRIC_NAMES,
  type Leaderboard,
  type LeaderboardItem,
  type LeaderboardQuery,
  type MetricName,
  type Metrics,
} from "@gridfold/spec";
import type { Database } from "../database.js";
import { offsetOf, pageFrom } from "../paging.js";
import { influenceKey, readScores } from "./influences.js";
import {
  readLeaderboardRows,
  type LeaderboardRow,
} from "./leaderboard-rows.js";
import {
  findExperiment,
  foldMetricsOf,
  type StoredExperiment,
} from "./stored-experiment.js";

/** What all the items of one answer share. */
interface Board {
  experiment: StoredExperiment;
  /** With the first in rank. */
  compare: ReturnType<typeof compareWith>;
  /** Those that its scores hold. An earlier version took fewer. */
  metrics: MetricName[];
}

/** Call it after reading the rows, so that there is a best one whenever a row is ranked. */
async function readBoard(
  db: Database,
  experiment: StoredExperiment,
  rows: LeaderboardRow[],
): Promise<Board> {
  const { id } = experiment;
  // These rows may have no scores while others do.
  const first = await db.$queryRaw<{ metrics: Metrics }[]>`
    SELECT metrics FROM fold_scores WHERE experiment_id = ${id} ORDER BY candidate_index, fold LIMIT 1`;
  const scores = [
    ...first,
    ...rows.flatMap((row) => Object.values(row.scores ?? {})),
  ];
  const held = METRIC_NAMES.filter((name) =>
    scores.some((score) => score?.metrics[name] !== undefined),
  );
  const [best = { folds: [] }] = await readScores(db, experiment, 1);
  return {
    experiment,
    compare: compareWith(experiment, best),
    metrics: held.length > 0 ? held : foldMetricsOf(experiment),
  };
}

function toItem(
  { experiment, compare, metrics }: Board,
  row: LeaderboardRow,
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
  const influences = plan.folds.map(
    (_, fold) => row.scores?.[fold]?.metrics[influenceKey(config.metric)],
  );
  const comparison =
    rank === null ? null : compare({ folds: folds.map(Number), influences });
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
      metrics.map((metric) => [metric, byFold(metric)]),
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
  const board = await readBoard(db, experiment, rows);
  return rows.map((row) => toItem(board, row, true));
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
  const board = await readBoard(db, experiment, rows);
  const { items, nextCursor } = pageFrom(offset, rows, query.limit);
  return {
    items: items.map((row) => toItem(board, row, query.timings)),
    nextCursor,
    total: rows[0]?.total ?? 0,
  };
}
