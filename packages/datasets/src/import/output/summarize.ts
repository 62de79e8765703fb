import type { DuckDBConnection } from "@duckdb/node-api";
import type { ColumnSummary } from "@gridfold/spec";
import { sqlPaths, storedName, withDuckDb } from "../../duckdb.js";
import type { Output } from "../layouts/layout.js";
import { selectRows } from "../sql.js";
import { sqlReadParquet } from "./parquet.js";

/** With fewer values than this, a second database takes longer to start than it saves. */
const MANY_VALUES = 2_000_000;

/** Beyond this, the squares that a deviation adds up would overflow. */
const SAFE_MAGNITUDE = 2 ** 400;
const SCALE_DOWN = 2 ** 600;

/** Completes what `readFooter` says of a dataset's columns. */
export async function addMeans(
  connection: DuckDBConnection,
  path: string,
  rows: number,
  summaries: ColumnSummary[],
): Promise<void> {
  const measured = summaries.flatMap((summary, position) =>
    typeof summary.min === "number" ? [{ summary, position }] : [],
  );
  // Sums that several threads share differ in their last bits from run to run. So the columns
  // are dealt out instead, and each is added up by one thread, in order.
  const half =
    rows * measured.length > MANY_VALUES ? Math.floor(measured.length / 2) : 0;
  const [shared, own] = [measured.slice(0, half), measured.slice(half)];
  await Promise.all([
    own.length > 0 && addMoments(connection, path, own),
    shared.length > 0 &&
      withDuckDb({ enable_external_file_cache: "false" }, (second) =>
        addMoments(second, path, shared),
      ),
  ]);
}

interface FooterRow {
  missing: number;
  minNumber: number | null;
  maxNumber: number | null;
  minTime: Date | null;
  maxTime: Date | null;
}

/** The writer has already counted the missing values and found the extremes. */
export async function readFooter(
  connection: DuckDBConnection,
  path: string,
  columns: Output[],
): Promise<ColumnSummary[]> {
  const asNumber = (text: string) =>
    `CASE type WHEN 'DOUBLE' THEN ${text}::DOUBLE WHEN 'BOOLEAN' THEN ${text}::BOOLEAN::DOUBLE END`;
  const asTime = (text: string) =>
    `CASE type WHEN 'INT64' THEN ${text}::TIMESTAMP END`;
  const rows = await selectRows<FooterRow>(
    connection,
    `SELECT
      sum(stats_null_count)::DOUBLE AS missing,
      min(${asNumber("stats_min_value")}) AS minNumber,
      max(${asNumber("stats_max_value")}) AS maxNumber,
      min(${asTime("stats_min_value")}) AS minTime,
      max(${asTime("stats_max_value")}) AS maxTime
    FROM parquet_metadata(${sqlPaths([path])}) GROUP BY column_id ORDER BY column_id`,
  );
  return columns.map(({ name, type }, position) => {
    const row = rows[position];
    return {
      name,
      type,
      missing: row?.missing ?? 0,
      min: row?.minTime?.toISOString() ?? row?.minNumber ?? null,
      max: row?.maxTime?.toISOString() ?? row?.maxNumber ?? null,
      mean: null,
      std: null,
    };
  });
}

async function addMoments(
  connection: DuckDBConnection,
  path: string,
  lane: { summary: ColumnSummary; position: number }[],
): Promise<void> {
  const scales = lane.map(({ summary: { min, max } }) =>
    Math.max(-Number(min), Number(max)) > SAFE_MAGNITUDE ? SCALE_DOWN : 1,
  );
  const moments = lane.map(({ position }, at) => {
    const value = `${storedName(position)}::DOUBLE${scales[at] === 1 ? "" : ` / ${SCALE_DOWN}`}`;
    return `{mean: avg(${value}), std: stddev_samp(${value})}`;
  });
  await connection.run("SET threads = 1");
  const rows = await selectRows<{ mean: number; std: number | null }>(
    connection,
    `SELECT unnest([${moments.join(", ")}], recursive := true) FROM ${sqlReadParquet([path])}`,
  );
  for (const [at, { mean, std }] of rows.entries()) {
    const summary = lane[at]?.summary;
    const scale = scales[at] ?? 1;
    if (!summary) continue;
    summary.mean = mean * scale;
    summary.std = std === null ? null : Math.min(std * scale, Number.MAX_VALUE);
  }
}
