import assert from "node:assert";
import type { Column, NumericColumn, TextColumn } from "@gridfold/spec";
import { medianOf } from "../numeric/median.js";

export interface NumericEncoding {
  name: string;
  type: NumericColumn["type"];
  /** Stands in for a missing value. */
  median: number;
}

export interface CategoryEncoding {
  name: string;
  type: "text";
  /** Those met in training, in order. A missing value is a category of its own: null. */
  categories: (string | null)[];
}

/** What training rows taught about one feature, and all that is needed to read it later. */
export type Encoding = NumericEncoding | CategoryEncoding;

export const UNSEEN = -1;

/** Rows are read in chunks of this many, which stay in the processor's cache. */
export const CHUNK_ROWS = 2048;

/** Some rows as a model sees them: complete numbers, and categories as indices or `UNSEEN`. */
export interface Inputs {
  rowCount: number;
  encodings: Encoding[];
  /** The same rows before encoding, for a learner that does its own. */
  source?: { columns: Column[]; rows: Uint32Array };
  /** Fills `out` with one feature's values, from row `start` on. With `keepsGaps`, a missing number stays NaN. */
  read(
    feature: number,
    start: number,
    out: Float64Array,
    keepsGaps?: boolean,
  ): void;
}

/** `needsMedian` may be false when no row that will be read has a missing value. */
export function learnEncoding(
  column: Column,
  rows: Uint32Array,
  needsMedian: boolean,
  weights?: Float64Array,
): Encoding {
  const { name } = column;
  if (column.type !== "text") {
    return {
      name,
      type: column.type,
      median: needsMedian ? medianOf(column.values, rows, weights) : 0,
    };
  }
  const seen = new Uint8Array(column.labels.length + 1);
  for (let index = 0; index < rows.length; index++) {
    seen[column.codes[rows[index]] + 1] = 1;
  }
  return {
    name,
    type: "text",
    categories: [null, ...column.labels].filter((_, at) => seen[at]),
  };
}

/** For each of a column's codes, at `code + 1`, its index among the encoding's categories. */
export function categoryIndices(
  column: TextColumn,
  encoding: CategoryEncoding,
): Int32Array {
  const indices = new Map(
    encoding.categories.map((label, index) => [label, index]),
  );
  return Int32Array.from(
    [null, ...column.labels],
    (label) => indices.get(label) ?? UNSEEN,
  );
}

function makeReader(column: Column, encoding: Encoding, rows: Uint32Array) {
  if (column.type === "text") {
    assert(encoding.type === "text");
    const { codes } = column;
    const indices = categoryIndices(column, encoding);
    return (start: number, out: Float64Array) => {
      for (let at = 0; at < out.length; at++) {
        out[at] = indices[codes[rows[start + at]] + 1];
      }
    };
  }
  assert(encoding.type !== "text");
  const { values } = column;
  return (start: number, out: Float64Array, keepsGaps = false) => {
    const filler = keepsGaps ? NaN : encoding.median;
    for (let at = 0; at < out.length; at++) {
      const value = values[rows[start + at]];
      out[at] = Number.isNaN(value) ? filler : value;
    }
  };
}

export function encodeRows(
  columns: Column[],
  encodings: Encoding[],
  rows: Uint32Array,
): Inputs {
  const readers = columns.map((column, feature) =>
    makeReader(column, encodings[feature], rows),
  );
  return {
    rowCount: rows.length,
    encodings,
    source: { columns, rows },
    read: (feature, start, out, keepsGaps) =>
      readers[feature](start, out, keepsGaps),
  };
}

/** Calls `visit` with one feature's values, a chunk at a time. */
export function forEachChunk(
  inputs: Inputs,
  feature: number,
  visit: (values: Float64Array, start: number) => void,
): void {
  const buffer = new Float64Array(Math.min(CHUNK_ROWS, inputs.rowCount));
  for (let start = 0; start < inputs.rowCount; start += CHUNK_ROWS) {
    const values = buffer.subarray(0, inputs.rowCount - start);
    inputs.read(feature, start, values);
    visit(values, start);
  }
}

/** One value for each feature, under its name. */
export function byFeatureName(
  encodings: Encoding[],
  values: number[],
): Record<string, number> {
  return Object.fromEntries(
    encodings.map(({ name }, feature) => [name, values[feature]]),
  );
}
