/** Times are UTC. As a feature, a time is its milliseconds since 1970 and a boolean is 0 or 1. */
export type ColumnType = "number" | "text" | "boolean" | "time";

export interface ColumnSummary {
  name: string;
  type: ColumnType;
  missing: number;
  /** Numbers, or ISO 8601 text for a time. Null for text, and for a column with no values. */
  min: number | string | null;
  max: number | string | null;
  /** Null for text and times. */
  mean: number | null;
  /** The sample deviation. */
  std: number | null;
}

export interface ImportReport {
  format: string;
  files: number;
  rowsRead: number;
  /** Values that were present in the file and are empty in the dataset. */
  emptied: { column: string; reason: string; count: number }[];
}

export interface ImportProgress {
  stage: string;
  /** Of the whole import, from 0 to 1. */
  fraction: number;
}

/** What an import learns about the Parquet file that it writes. */
export interface DatasetContents {
  rows: number;
  columns: ColumnSummary[];
  warnings: string[];
  report: ImportReport;
}
