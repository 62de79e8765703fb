import type { ColumnType, Spelling } from "@gridfold/spec";
import type { Format } from "../context.js";
import type { MissingValues } from "../values/notation.js";

/**
 * A publisher's format, as data for one shared reader. Wherever a column is named, the name is a
 * regular expression for the whole of it, in any letter case.
 */
export interface Source {
  format: Format;
  title: string;
  /** A table is of this source if it fits any of these. */
  signatures: { names: string[]; preamble?: RegExp }[];
  records?: Records;
  /** In every column. */
  missing?: MissingValues;
  /** A column follows the first that names it. */
  columns: ColumnRule[];
  checks?: Check[];
  places?: Places;
  /** The columns that name the station between them. The first list that the files have is used. */
  station: string[][];
  stationJoiner?: string;
  /** How many digits the publisher's list of stations gives an id, if the readings give fewer. */
  listedDigits?: number;
  /** The first that gives a row a time is used. */
  time: TimeParts<string>[];
  /** What users must know of those times. */
  timeNote?: { text: string; unless?: RegExp };
  /** The first origin that has a value in a row is used. */
  standard: Partial<Record<Quantity, Origin[]>>;
}

/** A form of the source with no delimiter. */
export interface Records {
  title: string;
  /** Lines like this are skipped. Without it, the form is known by its first record. */
  header?: RegExp;
  pattern: RegExp;
  /** The position of each field's last character, from 1. */
  fields: Record<string, number>;
}

/** What the format of a known source says of one of its columns. */
export interface Rules {
  /** Absent for a column that the source's description leaves to its values. */
  type?: ColumnType | undefined;
  missing: MissingValues;
  spelling?: Spelling | undefined;
  isFlag?: boolean | undefined;
}

type TimePart =
  | "date"
  | "year"
  | "month"
  | "day"
  | "dayOfYear"
  | "hour"
  | "minute"
  | "second";

/** An instant that is spread over columns. It starts with a date, or with a year. */
export type TimeParts<Part> = Partial<Record<TimePart, Part>>;

export interface ColumnRule extends Partial<Rules> {
  name: string;
  rename?: string;
}

/** Columns, and a pattern that the value of each must match. `$&` in a name is the column in question. */
export type Condition = Record<string, string>;

/** Empties values because of what other columns say of them. */
export interface Check {
  name: string;
  when: Condition;
  unless?: Condition;
  reason: string;
}

/** Where stations are, if the rows do not say. */
export interface Places {
  /** A companion is a file of its own in the same download. */
  in: "preamble" | "file name" | "companion";
  /** With any of the groups station, latitude, longitude, elevation, from and to. */
  pattern: RegExp;
  /** The columns that `station`, and `from` and `to`, are compared with. */
  by?: { station: string; date?: string };
}

/** In the order in which they are added. */
export const QUANTITIES = [
  "latitude",
  "longitude",
  "elevation",
  "temperature",
  "wind_direction",
  "wind_speed",
  "ceiling",
  "visibility",
  "dew_point",
  "sea_level_pressure",
] as const;

export type Quantity = (typeof QUANTITIES)[number];

/** SQL for a value in the standard unit. */
export type Conversion = (value: string) => string;

export interface Origin {
  name: string;
  convert?: Conversion;
  when?: Condition;
}

export function isNamed(name: string, pattern: string): boolean {
  return new RegExp(`^(?:${pattern})$`, "i").test(name.trim());
}
