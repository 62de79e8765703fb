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
/** What whole numbers are often rounded to, as wind directions are to 10 degrees. */
const STEPS = [1000, 100, 10, 5, 1];

/** The largest of the steps by which all the column's values differ, if there is one. */
async function stepOf(
  connection: DuckDBConnection,
  scope: Scope,
  { name, min, max }: ColumnSummary,
): Promise<number | undefined> {
  if (
    min === max ||
    ![min, max].every(
      (end) => Number.isSafeInteger(end) && Math.abs(Number(end)) < 2 ** 50,
    )
  ) {
    return undefined;
  }
  const offset = `(${asNumber(termOf(scope, name))} - ${sqlNumber(Number(min))})`;
  const tests = STEPS.map(
    (step) => `bool_and(${offset} / ${step} = floor(${offset} / ${step}))`,
  );
  const [fits = []] = await selectRows(
    connection,
    `SELECT ${tests.join(", ")} FROM ${scope.from}`,
  );
  return STEPS.find((_, index) => fits[index] === true);
}

/** Edges halfway between steps, with equally many steps in each bin. Any others would draw a comb. */
function steppedEdges(least: number, most: number, step: number): number[] {
  const steps = (most - least) / step + 1;
  const fewest = Math.ceil(steps / BINS);
  // Wide bins get a round width, which also suits a column in which only most values are rounded.
  const unit =
    fewest > 5 ? 10 ** Math.max(1, Math.floor(Math.log10(fewest))) : 1;
  const perBin = unit * Math.ceil(fewest / unit);
  return Array.from(
    { length: Math.ceil(steps / perBin) + 1 },
    (_, bin) => least + (bin * perBin - 0.5) * step,
  );
}

/** The lower edge of each bin, and then the upper edge of the last. */
function edgesOf({ min, max }: ColumnSummary, step?: number): number[] {
  if (min === null || max === null) return [];
  const [least, most] = [min, max].map((end) =>
    typeof end === "string" ? Date.parse(end) : end,
  ) as [number, number];
  if (step !== undefined) return steppedEdges(least, most, step);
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
  const edges = edgesOf(column, await stepOf(connection, scope, column));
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
