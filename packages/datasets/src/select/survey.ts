import type { DuckDBConnection } from "@duckdb/node-api";
import {
  limits,
  MOST_SPELLINGS,
  type DroppedRows,
  type RowSelection,
  type ValueCounts,
} from "@gridfold/spec";
import {
  asNumber,
  clockSql,
  scopeOf,
  sqlNumber,
  termOf,
} from "../sql/scope.js";
import { selectRows, withStored, type StoredDataset } from "../stored.js";
import { select, type Selected } from "./selection.js";

const MOST_LABELS = 100;

/** Each count of distinct values has a hash table of its own, and a query's memory is limited. */
const COUNTS_AT_ONCE = 16;
const CELLS_AT_ONCE = 5_000_000;

/** What a selection leaves, found without loading it. */
export interface Survey {
  rows: number;
  dropped: DroppedRows[];
  /** The number of distinct values in each of the columns asked for. */
  distinct: number[];
  /** Cut off one value past `limits.foldValues`. */
  valueCounts: ValueCounts | undefined;
  /** The values of the column asked for, cut off one past `MOST_SPELLINGS`. */
  labels: ValueCounts | undefined;
  /** The least value of the column asked for. */
  least: number | null;
}

async function countDistinctIn(
  connection: DuckDBConnection,
  columns: string[],
  from: string,
  rows: number,
) {
  const step = Math.min(COUNTS_AT_ONCE, Math.ceil(CELLS_AT_ONCE / rows));
  const found: number[] = [];
  for (let start = 0; start < columns.length; start += step) {
    const counts = columns
      .slice(start, start + step)
      .map((sql) => `count(DISTINCT ${sql})`);
    const [row = []] = await selectRows(
      connection,
      `SELECT ${counts.join(", ")} ${from}`,
    );
    found.push(...row.map(Number));
  }
  return found;
}

async function countDropped(
  connection: DuckDBConnection,
  { from, rules }: Selected,
) {
  if (rules.length === 0) return [];
  const cases = rules.map(
    ({ condition }, index) => `WHEN NOT (${condition}) THEN ${index}`,
  );
  const counts = await selectRows(
    connection,
    `SELECT CASE ${cases.join(" ")} END AS rule, count(*) FROM ${from}
     GROUP BY rule HAVING rule IS NOT NULL ORDER BY rule`,
  );
  return counts.map(([rule, count]) => ({
    reason: rules[Number(rule)]?.reason ?? "",
    count: Number(count),
  }));
}

async function countValues(
  connection: DuckDBConnection,
  selected: Selected,
  name: string,
  most: number,
) {
  const term = termOf(selected, name);
  const value = term.type === "text" ? term.sql : asNumber(term);
  const rows = await selectRows(
    connection,
    `SELECT ${value} AS value, count(*)::DOUBLE ${selected.kept} 
     GROUP BY value ORDER BY value LIMIT ${most}`,
  );
  return {
    values: rows.map(([each]) => each as number | string),
    counts: rows.map(([, count]) => count as number),
  };
}

async function findLeast(
  connection: DuckDBConnection,
  selected: Selected,
  name: string,
) {
  const rows = await selectRows(
    connection,
    `SELECT min(${asNumber(termOf(selected, name))}) ${selected.kept}`,
  );
  return rows[0]?.[0] as number | null;
}

export function surveyRows(
  dataset: StoredDataset,
  selection: RowSelection,
  wanted: {
    distinct: string[];
    valueCounts: string | null;
    labels?: string;
    least?: string;
  },
): Promise<Survey> {
  const selected = select(dataset, selection);
  return withStored(dataset, undefined, async (connection) => {
    const dropped = await countDropped(connection, selected);
    const columns = wanted.distinct.map((name) => termOf(selected, name).sql);
    return {
      rows: dropped.reduce((rows, { count }) => rows - count, dataset.rows),
      dropped,
      distinct: await countDistinctIn(
        connection,
        columns,
        selected.kept,
        dataset.rows,
      ),
      valueCounts:
        wanted.valueCounts === null
          ? undefined
          : await countValues(
              connection,
              selected,
              wanted.valueCounts,
              limits.foldValues + 1,
            ),
      labels:
        wanted.labels === undefined
          ? undefined
          : await countValues(
              connection,
              selected,
              wanted.labels,
              MOST_SPELLINGS + 1,
            ),
      least:
        wanted.least === undefined
          ? null
          : await findLeast(connection, selected, wanted.least),
    };
  });
}

/** The number of distinct values that each named column has in the whole dataset. */
export async function countDistinct(
  dataset: StoredDataset,
  names: string[],
): Promise<number[]> {
  if (names.length === 0) return [];
  const scope = scopeOf(dataset);
  const columns = names.map((name) => termOf(scope, name).sql);
  return withStored(dataset, undefined, (connection) =>
    countDistinctIn(connection, columns, `FROM ${scope.from}`, dataset.rows),
  );
}

/** The first values of each named column in the whole dataset, with their counts. */
export async function countLabels(
  dataset: StoredDataset,
  names: string[],
  most = MOST_LABELS,
): Promise<ValueCounts[]> {
  if (names.length === 0) return [];
  return withStored(dataset, undefined, async (connection) => {
    const found: ValueCounts[] = [];
    for (const name of names) {
      const present = select(dataset, {
        derived: [],
        where: [],
        required: [name],
      });
      found.push(await countValues(connection, present, name, most));
    }
    return found;
  });
}

/** A numeric column's values, if the selected rows have exactly two. It needs no memory for the others. */
export function findTwoValues(
  dataset: StoredDataset,
  selection: RowSelection,
  name: string,
): Promise<[number, number] | undefined> {
  const selected = select(dataset, selection);
  const value = asNumber(termOf(selected, name));
  return withStored(dataset, undefined, async (connection) => {
    const [[least, most] = []] = await selectRows(
      connection,
      `SELECT min(${value}), max(${value}) ${selected.kept}`,
    );
    if (typeof least !== "number" || typeof most !== "number") return undefined;
    const between = await selectRows(
      connection,
      `SELECT 1 ${selected.kept} AND ${value} > ${sqlNumber(least)} AND ${value} < ${sqlNumber(most)} LIMIT 1`,
    );
    return least < most && between.length === 0 ? [least, most] : undefined;
  });
}

/** The first value of a text column that is no time of day. */
export function findStrayClock(
  dataset: StoredDataset,
  name: string,
): Promise<string | undefined> {
  const scope = scopeOf(dataset);
  const term = termOf(scope, name);
  return withStored(dataset, undefined, async (connection) => {
    const [[stray] = []] = await selectRows(
      connection,
      `SELECT ${term.sql} FROM ${scope.from} WHERE ${term.sql} IS NOT NULL AND ${clockSql(term)} IS NULL LIMIT 1`,
    );
    return typeof stray === "string" ? stray : undefined;
  });
}
