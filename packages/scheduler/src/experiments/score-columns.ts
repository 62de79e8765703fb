import type { Params, ScoreColumns } from "@gridfold/spec";
import type { Database } from "../database.js";
import { findExperiment } from "./stored-experiment.js";

interface Row {
  entry: number;
  params: Params[];
  mean: number[];
  seconds: number[];
}

export async function readScoreColumns(
  db: Database,
  id: string,
): Promise<ScoreColumns> {
  const { config, createdAt, startedAt, finishedAt } = await findExperiment(
    db,
    id,
  );
  const rows = await db.$queryRaw<Row[]>`
    SELECT entry, json_agg(params ORDER BY loss, index) AS params, json_agg(mean ORDER BY loss, index) AS mean,
           json_agg(greatest(0, round(extract(epoch FROM
             coalesce(finished_at, ${finishedAt}::timestamptz) - ${startedAt ?? createdAt}::timestamptz), 3))
             ORDER BY loss, index) AS seconds
    FROM candidates WHERE experiment_id = ${id} AND loss IS NOT NULL GROUP BY entry`;
  const models = config.models.map(({ name, type, grid }, entry) => {
    const {
      params = [],
      mean = [],
      seconds = [],
    } = rows.find((row) => row.entry === entry) ?? {};
    const columns = Object.keys(grid).map(
      (key) => [key, params.map((each) => each[key] ?? null)] as const,
    );
    return {
      model: name,
      type,
      params: Object.fromEntries(columns),
      mean,
      seconds,
    };
  });
  return { models };
}
