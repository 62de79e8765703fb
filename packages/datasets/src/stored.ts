import { randomUUID } from "node:crypto";
import type { DuckDBConnection, DuckDBInstance, JS } from "@duckdb/node-api";
import { Refusal, type ColumnSummary, type ImportReport } from "@gridfold/spec";
import { withConnection, withInstance } from "./duckdb.js";

/** An imported dataset on this machine's disk. */
export interface StoredDataset {
  path: string;
  rows: number;
  columns: ColumnSummary[];
  /** What the import emptied. */
  report?: ImportReport | null;
  /** Present within `sharingDatabase`. */
  database?: DuckDBInstance;
}

const MEMORY_LIMIT = "1GB";

/** Starting a database takes longer than most queries of a small table. All those of `work` share one. */
export function sharingDatabase<Result>(
  dataset: StoredDataset,
  work: (
    dataset: Required<Pick<StoredDataset, "database">> & StoredDataset,
  ) => Promise<Result>,
): Promise<Result> {
  if (dataset.database) return work({ ...dataset, database: dataset.database });
  const settings = {
    memory_limit: MEMORY_LIMIT,
    // The system already caches the file.
    enable_external_file_cache: "false",
    temp_directory: `${dataset.path}.${randomUUID()}.spill`,
  };
  return withInstance(settings, (database) => work({ ...dataset, database }));
}

/** Runs queries on a dataset in bounded memory. `signal` interrupts them. */
export function withStored<Result>(
  dataset: StoredDataset,
  signal: AbortSignal | undefined,
  work: (connection: DuckDBConnection) => Promise<Result>,
): Promise<Result> {
  const watched = async (connection: DuckDBConnection) => {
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
  };
  return sharingDatabase(dataset, ({ database }) =>
    withConnection(database, watched),
  );
}

export async function selectRows(
  connection: DuckDBConnection,
  sql: string,
): Promise<JS[][]> {
  return (await connection.runAndReadAll(sql)).getRowsJS();
}
