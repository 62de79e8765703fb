import type { Column, NamedColumn, Table } from "@gridfold/spec";
import { columnsOf } from "../features/derive.js";
import { drawUniform, hash } from "../numeric/random.js";
import { allRows } from "../numeric/rows.js";
import { pick } from "../numeric/statistics.js";

/** One of the rows from each of `size` equal runs of them, or all if there are no more. It reads no others. */
export function spreadSample(
  rows: Uint32Array,
  size: number,
  key: number,
): Uint32Array {
  if (rows.length <= size) return rows;
  const startOf = (run: number) => Math.floor((run * rows.length) / size);
  return allRows(size).map((run) => {
    const length = startOf(run + 1) - startOf(run);
    return rows[startOf(run) + Math.floor(drawUniform(key, run) * length)];
  });
}

export function shuffled(rows: Uint32Array, key: number): Uint32Array {
  const result = rows.slice();
  for (let last = result.length - 1; last > 0; last--) {
    const other = hash(key, last) % (last + 1);
    const row = result[last];
    result[last] = result[other];
    result[other] = row;
  }
  return result;
}

export function cellsOf(column: Column): Float64Array | Int32Array {
  return column.type === "text" ? column.codes : column.values;
}

export function columnAt(column: Column, rows: Uint32Array): Column {
  if (column.type !== "text") {
    return { ...column, values: pick(column.values, rows) };
  }
  const codes = new Int32Array(rows.length);
  for (let at = 0; at < rows.length; at++) codes[at] = column.codes[rows[at]];
  return { ...column, codes };
}

/** Some of a table's rows, in the named columns. */
export function tableAt(
  table: Table,
  names: NamedColumn[],
  rows: Uint32Array,
): Table {
  const columns = columnsOf(table, names).map((each) => columnAt(each, rows));
  return { rowCount: rows.length, columns };
}
