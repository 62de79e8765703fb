import { availableParallelism } from "node:os";
import type { DuckDBConnection } from "@duckdb/node-api";

const BASE_MIB = 800;

/** DuckDB spills rows to disk, but not the buffers that it keeps for each column on each thread. */
const MIB_PER_COLUMN = 0.25;
const COLUMNS_ON_ALL_THREADS = 2_000;
const MOST_THREADS = 4;

/** Bounds DuckDB's memory and threads for a table of `width` columns, however many rows it has. */
export async function allotResources(
  connection: DuckDBConnection,
  width: number,
): Promise<void> {
  const affordable = Math.max(1, Math.floor(COLUMNS_ON_ALL_THREADS / width));
  await connection.run(
    `SET threads = ${Math.min(MOST_THREADS, availableParallelism(), affordable)};
    SET memory_limit = '${Math.ceil(BASE_MIB + MIB_PER_COLUMN * width)}MiB'`,
  );
}
