import type { ColumnType } from "./dataset.js";
import type { Derivation } from "./derived.js";
import type { Filter } from "./filter.js";

/** Numbers, booleans (0 or 1) and times (milliseconds since 1970). NaN is a missing value. */
export interface NumericColumn {
  name: string;
  type: Exclude<ColumnType, "text">;
  values: Float64Array;
}

/** `codes` index the distinct `labels`, which are sorted. -1 is a missing value. */
export interface TextColumn {
  name: string;
  type: "text";
  codes: Int32Array;
  labels: string[];
}

export type Column = NumericColumn | TextColumn;

/** Columns in memory. Workers keep them in shared buffers, once for all their threads. */
export interface Table {
  rowCount: number;
  columns: Column[];
}

/** Which rows of a dataset an experiment uses. */
export interface RowSelection {
  derived: Derivation[];
  where: Filter[];
  /** A row that is empty in any of these columns is dropped. */
  required: string[];
  /** A row that has 0 in this column is dropped too. */
  weight?: string | undefined;
}

/** Each dropped row counts once, under the first reason that applies. */
export interface DroppedRows {
  reason: string;
  count: number;
}

/** A column's distinct values in ascending order, and how many rows have each. */
export interface ValueCounts {
  values: (number | string)[];
  counts: number[];
}
