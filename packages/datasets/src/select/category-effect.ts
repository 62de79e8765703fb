import type { DuckDBConnection } from "@duckdb/node-api";
import type { RowSelection } from "@gridfold/spec";
import { asNumber, termOf } from "../sql/scope.js";
import { selectRows, withStored, type StoredDataset } from "../stored.js";
import { select } from "./selection.js";

/** Standard deviations of a statistic, as it is when the levels make no difference. */
const BEYOND_CHANCE = 3;

/** A one-way analysis of variance. `cells` is a query for each row's level and value. */
async function movesMean(connection: DuckDBConnection, cells: string) {
  const [row = []] = await selectRows(
    connection,
    `WITH cells AS (${cells}),
       levels AS (SELECT count(*) AS size, count(*) * var_pop(value) AS squares FROM cells GROUP BY level)
     SELECT count(*), sum(size), sum(squares), (SELECT count(*) * var_pop(value) FROM cells) FROM levels`,
  );
  const [levels = 0, rows = 0, within = 0, total = 0] = row.map(Number);
  const statistic =
    (total - within) / (levels - 1) / (within / (rows - levels));
  const deviation = Math.sqrt(2 / (levels - 1) + 2 / (rows - levels));
  return statistic > 1 + BEYOND_CHANCE * deviation;
}

/** Pearson's test of independence, for classes that have no order. Undefined if there are only two. */
async function movesClasses(connection: DuckDBConnection, cells: string) {
  const [row = []] = await selectRows(
    connection,
    `WITH pairs AS (SELECT level, value, count(*)::DOUBLE AS size FROM (${cells}) GROUP BY ALL),
       terms AS (SELECT *, size * size / sum(size) OVER (PARTITION BY level) / sum(size) OVER (PARTITION BY value) AS term FROM pairs)
     SELECT (SELECT count(*) FROM (SELECT DISTINCT level FROM pairs)), count(DISTINCT value), sum(size) * (sum(term) - 1) FROM terms`,
  );
  const [levels = 0, classes = 0, statistic = 0] = row.map(Number);
  const freedom = (levels - 1) * (classes - 1);
  if (classes <= 2) return undefined;
  return statistic > freedom + BEYOND_CHANCE * Math.sqrt(2 * freedom);
}

/** Whether the target differs between a category's levels by more than chance. */
export function showsEffect(
  dataset: StoredDataset,
  selection: RowSelection,
  category: string,
  { target, classifies }: { target: string; classifies: boolean },
): Promise<boolean> {
  const selected = select(dataset, selection);
  const term = termOf(selected, target);
  const label = term.type === "text" ? `lower(${term.sql})` : asNumber(term);
  const value =
    term.type === "text"
      ? `(${label} = (SELECT min(${label}) ${selected.kept}))::DOUBLE`
      : label;
  const cellsOf = (sql: string) =>
    `SELECT ${termOf(selected, category).sql} AS level, ${sql} AS value ${selected.kept}`;
  return withStored(dataset, undefined, async (connection) => {
    const ofClasses = classifies
      ? await movesClasses(connection, cellsOf(label))
      : undefined;
    return ofClasses ?? movesMean(connection, cellsOf(value));
  });
}
