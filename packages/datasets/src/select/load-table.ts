import type { DuckDBConnection } from "@duckdb/node-api";
import duckdb from "@duckdb/node-bindings";
import type { Column, RowSelection, Table } from "@gridfold/spec";
import { asNumber, termOf, type Term } from "../sql/scope.js";
import { selectRows, withStored, type StoredDataset } from "../stored.js";
import { select } from "./selection.js";

/** An empty column, and SQL whose result has exactly its bytes, gaps included. */
async function prepareColumn(
  connection: DuckDBConnection,
  term: Term,
  kept: string,
  rowCount: number,
): Promise<{ column: Column; sql: string; into: Int32Array | Float64Array }> {
  const { name, type } = term;
  if (type !== "text") {
    const values = new Float64Array(new SharedArrayBuffer(rowCount * 8));
    const sql = `coalesce(${asNumber(term)}, 'NaN'::DOUBLE)`;
    return { column: { name, type, values }, sql, into: values };
  }
  const labelType = `labels_${term.sql}`;
  await connection.run(
    `CREATE TEMP TYPE ${labelType} AS ENUM (
       SELECT DISTINCT ${term.sql} ${kept} AND ${term.sql} IS NOT NULL ORDER BY 1)`,
  );
  const listed = await selectRows(
    connection,
    `SELECT unnest(enum_range(NULL::${labelType}))`,
  );
  const labels = listed.map(([label]) => label as string);
  const codes = new Int32Array(new SharedArrayBuffer(rowCount * 4));
  const sql = `coalesce(enum_code(TRY_CAST(${term.sql} AS ${labelType}))::INTEGER, -1)`;
  return { column: { name, type, codes, labels }, sql, into: codes };
}

/** Reads the selected rows of some of a dataset's own columns, in order, into shared memory. */
export function loadTable(
  dataset: StoredDataset,
  selection: RowSelection,
  names: string[],
): Promise<Table> {
  const selected = select(dataset, selection);
  const { kept } = selected;
  return withStored(dataset, undefined, async (connection) => {
    const rowCount = Number(
      (await selectRows(connection, `SELECT count(*) ${kept}`))[0]?.[0],
    );
    const prepared = [];
    for (const name of names) {
      prepared.push(
        await prepareColumn(connection, termOf(selected, name), kept, rowCount),
      );
    }

    // Lets DuckDB's threads decode ahead while this one copies.
    await connection.run("SET streaming_buffer_size = '64MB'");
    const result = await connection.stream(
      `SELECT ${prepared.map(({ sql }) => sql).join(", ")} ${kept}`,
    );
    let row = 0;
    for await (const { chunk, rowCount: count } of result) {
      // Whole vectors are copied: reading value by value is a hundred times slower.
      prepared.forEach(({ into }, index) => {
        const width = into.BYTES_PER_ELEMENT;
        const vector = duckdb.data_chunk_get_vector(chunk, index);
        new Uint8Array(into.buffer).set(
          duckdb.vector_get_data(vector, count * width),
          row * width,
        );
      });
      row += count;
    }
    if (row !== rowCount) {
      throw new Error(`Read ${row} of the dataset's ${rowCount} rows`);
    }
    return { rowCount, columns: prepared.map(({ column }) => column) };
  });
}
