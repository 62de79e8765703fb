import type { ColumnType, ReadOptions } from "@gridfold/spec";

/** A clock is a time of day, in microseconds. It is only ever added to a date. */
export type ValueType = ColumnType | "clock";

/** The choices between spellings that a value alone cannot always settle. */
export type Conventions = Pick<ReadOptions, "decimalMark" | "dateOrder">;

/** Words and numbers that stand for no value. */
export type MissingValues = readonly (string | number)[];

/** One way of writing values. A column has one notation throughout. */
export interface Notation extends Conventions {
  type: Exclude<ValueType, "text">;
  /** SQL for the value of clean text, or NULL if the text is not in this notation. */
  parse: (text: string) => string;
  /**
   * SQL that reads the commonest spellings from raw text without a regular expression, and is
   * NULL for the rest. Where it gives a value, `parse` must give the same.
   */
  shortcut?: (raw: string) => string;
  /** For a notation that would accept almost any number: it is tried only if most values have this trait. */
  requires?: Trait;
  /** Whether commas group thousands before a decimal point. */
  isGrouped?: boolean;
  /** The percent or currency sign that goes with the numbers. */
  unit?: string;
}

/** Something about a text that a column's type depends on. It gives an SQL condition. */
export type Trait = (text: string) => string;
