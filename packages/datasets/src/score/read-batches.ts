import type { DuckDBDataChunk } from "@duckdb/node-api";
import duckdb from "@duckdb/node-bindings";
import { storedName } from "../duckdb.js";
import { sqlReadParquet } from "../import/output/parquet.js";
import { asNumber } from "../sql/scope.js";
import { withStored, type StoredDataset } from "../stored.js";

/** Enough rows to be worth a model's preparations, and few enough to take little memory. */
const BATCH_CELLS = 100_000;

/** Some rows, column by column. Whatever is not text is a number as models see it, or NaN. */
export interface Batch {
  /** The number of the first row, from 0. */
  start: number;
  rowCount: number;
  columns: (Float64Array | (string | null)[])[];
}

function readNumbers(
  chunks: DuckDBDataChunk[],
  index: number,
  rowCount: number,
): Float64Array {
  const bytes = new Uint8Array(rowCount * 8);
  let filled = 0;
  for (const { chunk, rowCount: count } of chunks) {
    bytes.set(
      duckdb.vector_get_data(
        duckdb.data_chunk_get_vector(chunk, index),
        count * 8,
      ),
      filled,
    );
    filled += count * 8;
  }
  return new Float64Array(bytes.buffer);
}

/**
 * Passes all rows of the columns at `positions` to `visit`, in order, a batch at a time. The
 * batches are smaller the more `outputs` it makes for each row.
 */
export function readBatches(
  dataset: StoredDataset,
  positions: number[],
  outputs: number,
  visit: (batch: Batch) => Promise<void>,
): Promise<void> {
  const terms = positions.map((position) => ({
    name: "",
    type: dataset.columns[position]?.type ?? "text",
    sql: storedName(position),
  }));
  const selected = terms.map((term) =>
    term.type === "text"
      ? term.sql
      : `coalesce(${asNumber(term)}, 'NaN'::DOUBLE)`,
  );
  return withStored(dataset, undefined, async (connection) => {
    await connection.run(
      "SET threads = 1; SET enable_external_file_cache = false",
    );
    const result = await connection.stream(
      `SELECT ${[...selected, "true"].join(", ")} FROM ${sqlReadParquet([dataset.path])}`,
    );
    let start = 0;
    let rowCount = 0;
    let chunks: DuckDBDataChunk[] = [];
    for await (const chunk of result) {
      chunks.push(chunk);
      rowCount += chunk.rowCount;
      if (
        rowCount * (terms.length + outputs) < BATCH_CELLS &&
        start + rowCount < dataset.rows
      ) {
        continue;
      }
      const columns = terms.map(({ type }, index) =>
        type === "text"
          ? chunks.flatMap(
              (each) => each.getColumnValues(index) as (string | null)[],
            )
          : readNumbers(chunks, index, rowCount),
      );
      await visit({ start, rowCount, columns });
      [start, rowCount, chunks] = [start + rowCount, 0, []];
    }
    if (start !== dataset.rows) {
      throw new Error(`Read ${start} of ${dataset.rows} rows`);
    }
  });
}
