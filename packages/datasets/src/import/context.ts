import type { DuckDBConnection } from "@duckdb/node-api";
import type { ReadOptions, RememberedColumn } from "@gridfold/spec";
import type { Progress } from "./progress.js";
import type { Scratch } from "./scratch.js";
import type { Conventions } from "./values/notation.js";
import type { Warnings } from "./warnings.js";

export type Format = NonNullable<ReadOptions["format"]>;

export type ImportLimits = Record<
  "unpackedBytes" | "workbookBytes" | "files" | "columns",
  number
>;

/** What every stage of one import shares. */
export interface ImportContext {
  options: ReadOptions;
  /** Weaker than the options of the same names: they only settle values that fit either way. */
  hints?: Conventions;
  expected?: readonly RememberedColumn[] | undefined;
  keepsEmptyRows?: boolean | undefined;
  limits: ImportLimits;
  connection: DuckDBConnection;
  scratch: Scratch;
  warnings: Warnings;
  progress: Progress;
}
