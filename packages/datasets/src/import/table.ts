import type { ColumnType } from "@gridfold/spec";
import type { Format } from "./context.js";
import type { Part } from "./part.js";
import type { Rules, Source } from "./sources/source.js";

export interface Field {
  /** As the file spells it. Empty when the file gives none. */
  name: string;
  /** Set when the file states the type. Otherwise the field is text that has yet to be understood. */
  type?: ColumnType;
  rules?: Rules;
}

export interface Doubt {
  topic: string;
  message: string;
}

/** One file as a reader leaves it: named fields, and a query that gives their values. */
export interface Table {
  part: Part;
  format: Format;
  fields: Field[];
  /** Set when the fields after this many may be no more than trailing delimiters. */
  width?: number;
  /** The file that `scan` reads: the part itself, or a regular copy of it. */
  path: string;
  /**
   * A query for the columns f0, f1, … in file order. It takes many paths so that tables whose
   * queries are alike can be read in one go.
   */
  scan: (paths: string[]) => string;
  /** Where the user finds a row of the scan, counted from 0: "line 12". */
  place: (row: number) => string;
  /**
   * Present when `scan` trusts a file that has not been read to its end. It reads the whole
   * file with care, and either refuses it or gives a table that is sure to scan.
   */
  mend?: () => Table | Promise<Table>;
  /** Of delimited text. It hints at the decimal mark. */
  delimiter?: string;
  /** The value of a column that only other files have. Empty unless it is given. */
  absentValue?: number;
  /** The text above the table. */
  preamble?: string;
  /** Warnings about where the table starts. They are void if it turns out to be a known source. */
  doubts?: Doubt[];
  source?: Source;
}

export function sqlField(position: number): string {
  return `f${position}`;
}

export function namedFields(names: readonly string[]): Field[] {
  return names.map((name) => ({ name }));
}

/** A query that gives the expressions as the fields f0, f1, … */
export function selectFields(expressions: string[], source: string): string {
  const fields = expressions.map(
    (expression, position) => `${expression} AS ${sqlField(position)}`,
  );
  return `SELECT ${fields.join(", ")} FROM ${source}`;
}
