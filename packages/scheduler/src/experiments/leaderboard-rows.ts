import {
  higherIsBetter,
  NOT_BARE,
  quote,
  readValues,
  Refusal,
  suggest,
  trainerParamValue,
  type CandidateStatus,
  type LeaderboardQuery,
  type ModelTypeName,
  type Params,
} from "@gridfold/spec";
import { compareWith } from "@gridfold/learn";
import type { Database } from "../database.js";
import { Prisma } from "../generated/client.js";
import { readScores, type StoredMetrics } from "./influences.js";
import type { StoredExperiment } from "./stored-experiment.js";

const { sql, empty, join } = Prisma;

export interface LeaderboardRow {
  /** Null for one that is not ranked. */
  rank: number | null;
  /** Of all the rows that pass the filters. */
  total: number;
  entry: number;
  type: ModelTypeName;
  params: Params;
  status: CandidateStatus;
  error: string | null;
  mean: number | null;
  std: number | null;
  share: number | null;
  fitMs: number | null;
  reused: boolean;
  /** By fold number. */
  scores: Record<
    number,
    { metrics: StoredMetrics; rowsWithoutHistory: number | null } | undefined
  > | null;
}

export type RowQuery = Partial<Omit<LeaderboardQuery, "cursor">> & {
  limit: number;
  offset: number;
};

function isEntry({ config }: StoredExperiment, model: string): Prisma.Sql {
  const names = config.models.map(({ name }) => name);
  if (names.includes(model)) return sql`entry = ${names.indexOf(model)}`;
  throw Refusal.at(
    "model",
    `There is no entry ${quote(model)}. ${suggest(model, names)}`,
  );
}

/** The value is spelled as `formatValue` does. */
function hasParam(setting: string): Prisma.Sql {
  const at = setting.indexOf("=");
  const [name, text] = [setting.slice(0, at), setting.slice(at + 1)];
  const equals = (value: unknown) =>
    sql`(params -> ${name}::text)::jsonb = ${JSON.stringify(value)}::text::jsonb`;
  if (text !== "" && NOT_BARE.test(text)) {
    const [value, ...more] = readValues(text) ?? [];
    if (more.length === 0 && trainerParamValue.safeParse(value).success) {
      return equals(value);
    }
    throw Refusal.at(
      "param",
      `${quote(text)} is not a value. Write a list as [64, 32], and close a text's quotes.`,
    );
  }
  const isText = sql`params ->> ${name}::text = ${text}`;
  // 0.10 and 1e-1 are the stored 0.1.
  return text.trim() && Number.isFinite(Number(text))
    ? sql`(${isText} OR ${equals(Number(text))})`
    : isText;
}

/** The first in rank is tied with itself, even when no other can be compared with it. */
async function hasTie(
  db: Database,
  experiment: StoredExperiment,
  tied: boolean,
): Promise<Prisma.Sql> {
  const ranked = await readScores(db, experiment);
  const [first] = ranked;
  if (!first) return sql`false`;
  const compare = compareWith(experiment, first);
  const indices = ranked
    .filter((each) => (each === first || compare(each).tied) === tied)
    .map(({ index }) => index);
  return sql`index IN (SELECT value::int FROM json_array_elements_text(${JSON.stringify(indices)}::json))`;
}

function sortKey(sort: string): Prisma.Sql {
  if (sort === "model") return sql`entry`;
  if (sort === "std") return sql`std`;
  if (sort === "fitMs") return sql`fit_ms`;
  if (sort === "rank") return sql`CASE WHEN loss IS NOT NULL THEN place END`;
  return sql`(params -> ${sort.slice("params.".length)}::text)::jsonb`;
}

/** Ties go to the earlier candidate. Those without a rank come last, the furthest promoted first. */
export async function readLeaderboardRows(
  db: Database,
  experiment: StoredExperiment,
  {
    limit,
    offset,
    model,
    status,
    tied,
    param = [],
    sort = "rank",
    order,
  }: RowQuery,
): Promise<LeaderboardRow[]> {
  const { id, config } = experiment;
  const conditions = [sql`true`, ...param.map(hasParam)];
  if (model !== undefined) conditions.push(isEntry(experiment, model));
  if (status !== undefined) {
    conditions.push(sql`status = ${status}::candidate_status`);
  }
  if (tied !== undefined) conditions.push(await hasTie(db, experiment, tied));
  const direction = order === "desc" ? sql`DESC` : empty;
  const better = higherIsBetter(config.metric) ? sql`DESC NULLS LAST` : empty;

  return db.$queryRaw`
    SELECT CASE WHEN loss IS NOT NULL THEN place END AS rank, total, entry, type, params, status::text,
           error, mean, std, share, fit_ms AS "fitMs", reused, (
      SELECT json_object_agg(
        fold, json_build_object('metrics', metrics, 'rowsWithoutHistory', rows_without_history)
      ) FROM fold_scores
      WHERE experiment_id = ${id} AND candidate_index = page.index
    ) AS scores
    FROM (
      SELECT index, place, ${sortKey(sort)} AS key, (count(*) OVER ())::int AS total
      FROM (
        SELECT *, row_number() OVER (ORDER BY loss, share DESC NULLS LAST, mean ${better}, index)::int AS place
        FROM candidates WHERE experiment_id = ${id}
      ) ranked
      WHERE ${join(conditions, " AND ")}
      ORDER BY key ${direction} NULLS LAST, place OFFSET ${offset} LIMIT ${limit}
    ) page
    JOIN candidates c ON c.experiment_id = ${id} AND c.index = page.index
    ORDER BY key ${direction} NULLS LAST, place`;
}
