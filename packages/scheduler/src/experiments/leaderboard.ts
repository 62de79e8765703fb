import { compareFolds } from "@gridfold/learn";
import {
  quote,
  Refusal,
  suggest,
  type CandidateStatus,
  type LeaderboardItem,
  type MetricName,
  type Metrics,
  type ModelTypeName,
  type Page,
  type PageQuery,
  type Params,
} from "@gridfold/spec";
import type { Database } from "../database.js";
import { pageOf, readCursor } from "../paging.js";
import { findExperiment } from "./read-experiment.js";

interface Row {
  place: number;
  entry: number;
  type: ModelTypeName;
  params: Params;
  status: CandidateStatus;
  error: string | null;
  mean: number | null;
  std: number | null;
  /** By fold number. */
  scores: Record<
    number,
    { metrics: Metrics; rowsWithoutHistory: number | null } | undefined
  > | null;
}

/** Best first. Ties go to the earlier candidate, and those without a score come last. */
function readRows(
  db: Database,
  id: string,
  after: number,
  entry: number,
  limit: number,
) {
  return db.$queryRaw<Row[]>`
    SELECT place, entry, type, params, status::text, error, mean, std, (
      SELECT json_object_agg(
        fold, json_build_object('metrics', metrics, 'rowsWithoutHistory', rows_without_history)
      ) FROM fold_scores
      WHERE experiment_id = ${id} AND candidate_index = page.index
    ) AS scores
    FROM (
      SELECT * FROM (
        SELECT *, row_number() OVER (ORDER BY loss, index)::int AS place
        FROM candidates WHERE experiment_id = ${id} ORDER BY loss, index
      ) ranked
      WHERE place > ${after} AND ${entry}::int IN (-1, entry) LIMIT ${limit}
    ) page
    ORDER BY place`;
}

export async function readLeaderboard(
  db: Database,
  id: string,
  { limit, cursor, model }: PageQuery & { model?: string },
): Promise<Page<LeaderboardItem>> {
  const { config, plan } = await findExperiment(db, id);
  const names = config.models.map(({ name }) => name);
  if (model !== undefined && !names.includes(model)) {
    throw Refusal.at(
      "model",
      `There is no entry ${quote(model)}. ${suggest(model, names)}`,
    );
  }
  const after =
    cursor === undefined ? 0 : Number(readCursor(cursor, /^(\d{1,9})$/)[0]);
  const rows = await readRows(
    db,
    id,
    after,
    model === undefined ? -1 : names.indexOf(model),
    limit + 1,
  );
  const [best] = rows[0]?.place === 1 ? rows : await readRows(db, id, 0, -1, 1);

  const byFold = (row: Row | undefined, metric: MetricName) =>
    plan.folds.map((_, fold) => row?.scores?.[fold]?.metrics[metric] ?? null);
  const complete = (scores: (number | null)[]) =>
    scores.filter((score) => score !== null);
  const bestScores = complete(byFold(best, config.metric));

  const toItem = (row: Row): LeaderboardItem => {
    const { place, entry, type, params, status, error, mean, std } = row;
    const folds = byFold(row, config.metric);
    return {
      rank: mean === null ? null : place,
      model: names[entry] ?? type,
      type,
      params,
      status,
      error,
      folds,
      mean,
      std,
      tiedWithBest:
        mean === null
          ? null
          : place === 1 ||
            compareFolds(complete(folds), bestScores, plan.folds).tied,
      difference: null,
      metrics: {
        rmse: byFold(row, "rmse"),
        mse: byFold(row, "mse"),
        mae: byFold(row, "mae"),
        r2: byFold(row, "r2"),
      },
      ...(type === "kernel" && {
        rowsWithoutHistory: plan.folds.map(
          (_, fold) => row.scores?.[fold]?.rowsWithoutHistory ?? null,
        ),
      }),
    };
  };
  const page = pageOf(rows, limit, (row) => String(row.place));
  return { ...page, items: page.items.map(toItem) };
}
