import { randomUUID } from "node:crypto";
import type { DuckDBConnection, JS } from "@duckdb/node-api";
import { Refusal, type ColumnSummary, type ImportReport } from "@gridfold/spec";
import { withDuckDb } from "./duckdb.js";

/** An imported dataset on this machine's disk. */
export interface StoredDataset {
  path: string;
  rows: number;
  columns: ColumnSummary[];
  /** What the import emptied. */
  report?: ImportReport | null;
}

const MEMORY_LIMIT = "1GB";

/** Runs queries on a dataset in bounded memory. `signal` interrupts them. */
export function withStored<Result>(
  dataset: StoredDataset,
  signal: AbortSignal | undefined,
  work: (connection: DuckDBConnection) => Promise<Result>,
): Promise<Result> {
  const settings = {
    memory_limit: MEMORY_LIMIT,
    // The system already caches the file.
    enable_external_file_cache: "false",
    temp_directory: `${dataset.path}.${randomUUID()}.spill`,
  };
  return withDuckDb(settings, async (connection) => {
    // An interrupt that falls between two statements is lost, so it is repeated.
    const watch = setInterval(
      () => signal?.aborted && connection.interrupt(),
      50,
    );
    try {
      await connection.run("SET parquet_metadata_cache = true");
      return await work(connection);
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof Error && error.message.includes("Out of Memory")) {
        throw new Refusal(
          `This needs more than the ${MEMORY_LIMIT} that one query may use. Filter the rows first.`,
          "too-large",
        );
      }
      if (
        error instanceof Error &&
        error.message.includes("Out of Range Error")
      ) {
        throw new Refusal(
          "The values are too large to compute this from. Filter them, or derive their log.",
        );
      }
      throw error;
    } finally {
      clearInterval(watch);
    }
  });
}

export async function selectRows(
  connection: DuckDBConnection,
  sql: string,
): Promise<JS[][]> {
  return (await connection.runAndReadAll(sql)).getRowsJS();
}
