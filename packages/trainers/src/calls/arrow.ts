import { createHash } from "node:crypto";
import { writeSync } from "node:fs";
import {
  batchType,
  Column,
  columnFromArray,
  dictionary,
  float64,
  int32,
  tableFromColumns,
  tableToIPC,
  utf8,
  type Batch,
  type DataType,
} from "@uwdata/flechette";

/** Bounds a record batch, which readers take whole. */
const BATCH_CELLS = 2 ** 23;

/** NaN, or the code -1, is a missing value. */
export type Cells = { name: string } & (
  { values: Float64Array } | { values: Int32Array; labels: string[] }
);

export function hashCells(columns: Cells[]): string {
  const hash = createHash("sha256");
  for (const { values, ...heading } of columns) {
    hash.update(JSON.stringify([heading, values.length]));
    for (let start = 0; start < values.length; start += BATCH_CELLS) {
      hash.update(values.subarray(start, start + BATCH_CELLS));
    }
  }
  return hash.digest("hex").slice(0, 32);
}

function batchOf(type: DataType, cells: Cells["values"]): Batch<unknown> {
  const { length } = cells;
  const areCodes = cells instanceof Int32Array;
  const validity = new Uint8Array(8 * Math.ceil(length / 64));
  let nullCount = 0;
  for (let row = 0; row < length; row++) {
    const cell = cells[row] ?? NaN;
    if (areCodes ? cell < 0 : Number.isNaN(cell)) nullCount++;
    else validity[row >> 3] = (validity[row >> 3] ?? 0) | (1 << (row & 7));
  }
  // Some readers look a code up before they ask whether it is null.
  const values =
    areCodes && nullCount > 0 ? cells.map((code) => Math.max(code, 0)) : cells;
  const TypedBatch = batchType(type) as typeof Batch<unknown>;
  return new TypedBatch({
    length,
    nullCount,
    type,
    validity: nullCount > 0 ? validity : new Uint8Array(),
    values,
  });
}

function columnOf(cells: Cells, batchRows: number): Column<unknown> {
  const labels = "labels" in cells && columnFromArray(cells.labels, utf8());
  const type = labels ? dictionary(labels.type, int32()) : float64();
  const batches: Batch<unknown>[] = [];
  for (let start = 0; start < cells.values.length; start += batchRows) {
    const batch = batchOf(
      type,
      cells.values.subarray(start, start + batchRows),
    );
    batches.push(labels ? Object.assign(batch, { dictionary: labels }) : batch);
  }
  return new Column(batches, type);
}

/** Writes an Arrow IPC file piece by piece, so that it is never in memory twice. */
export function writeArrow(descriptor: number, columns: Cells[]): void {
  const batchRows = Math.ceil(BATCH_CELLS / columns.length);
  const table = tableFromColumns(
    columns.map((cells) => [cells.name, columnOf(cells, batchRows)]),
  );
  const write = (bytes: Uint8Array) => {
    for (let at = 0; at < bytes.length;) at += writeSync(descriptor, bytes, at);
  };
  const pad = (count: number) => write(new Uint8Array(count));
  tableToIPC(table, {
    format: "file",
    sink: { write, pad, finish: () => null },
  });
}
