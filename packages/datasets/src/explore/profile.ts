import type { DuckDBConnection } from "@duckdb/node-api";
import {
  findColumn,
  type ColumnProfile,
  type ColumnSummary,
  type Profile,
} from "@gridfold/spec";
import {
  asNumber,
  scopeOf,
  sqlNumber,
  termOf,
  type Scope,
} from "../sql/scope.js";
import { selectRows, withStored, type StoredDataset } from "../stored.js";
import { isoTime, toCell } from "./cells.js";

const BINS = 20;
const TOP_VALUES = 10;

/** The lower edge of each bin, and then the maximum. */
function edgesOf({ min, max }: ColumnSummary): number[] {
  if (min === null || max === null) return [];
  const [least, most] = [min, max].map((end) =>
    typeof end === "string" ? Date.parse(end) : end,
  ) as [number, number];
  const width = most / BINS - least / BINS;
  const lower = Array.from({ length: BINS }, (_, bin) => least + bin * width);
  return [...new Set(lower), most];
}

/** Counts against the very edges that it reports, so no value is a rounding away from its bin. */
async function histogramOf(
  connection: DuckDBConnection,
  scope: Scope,
  column: ColumnSummary,
) {
  const edges = edgesOf(column);
  const value = asNumber(termOf(scope, column.name));
  const atLeast = edges
    .slice(1, -1)
    .map((edge) => `count_if(${value} >= ${sqlNumber(edge)})`);
  const sql = `SELECT ${[`count(${value})`, ...atLeast].join(", ")} FROM ${scope.from}`;
  const [counts = []] = await selectRows(connection, sql);
  const show = (edge = 0) => (column.type === "time" ? isoTime(edge) : edge);
  const histogram = edges.slice(0, -1).map((edge, bin) => ({
    from: show(edge),
    to: show(edges[bin + 1]),
    count: Number(counts[bin]) - Number(counts[bin + 1] ?? 0),
  }));
  return { histogram };
}

async function topValuesOf(
  connection: DuckDBConnection,
  scope: Scope,
  column: ColumnSummary,
) {
  const { sql } = termOf(scope, column.name);
  const rows = await selectRows(
    connection,
    `SELECT ${sql}, count(*), count(*) OVER () FROM ${scope.from} WHERE ${sql} IS NOT NULL
     GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${TOP_VALUES}`,
  );
  return {
    distinct: Number(rows[0]?.[2] ?? 0),
    topValues: rows.map(([value, count]) => ({
      value: toCell(value),
      count: Number(count),
    })),
  };
}

/** Of the named columns, or else of all. */
export async function profileColumns(
  dataset: StoredDataset,
  names?: string[],
  signal?: AbortSignal,
): Promise<Profile> {
  const chosen =
    names?.map((name) => findColumn(dataset.columns, name, "column")) ??
    dataset.columns;
  const scope = scopeOf(dataset);
  return withStored(dataset, signal, async (connection) => {
    const columns: ColumnProfile[] = [];
    for (const column of chosen) {
      signal?.throwIfAborted();
      const describe =
        column.type === "number" || column.type === "time"
          ? histogramOf
          : topValuesOf;
      const count = dataset.rows - column.missing;
      columns.push({
        ...column,
        count,
        ...(await describe(connection, scope, column)),
      });
    }
    return { rows: dataset.rows, columns };
  });
}
