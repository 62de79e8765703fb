import { z } from "zod";
import type { ColumnType } from "./dataset.js";
import { Refusal } from "./errors.js";
import { describeValue } from "./parse.js";

export const MS_PER_HOUR = 3_600_000;
export const MS_PER_DAY = 86_400_000;
export const EARTH_RADIUS_KM = 6371;

/** What files write for no value, even in a column of text. There, "None" or "-" may well be a category. */
export const MISSING_TEXTS = [
  "NA",
  "N/A",
  "n/a",
  "#N/A",
  "<NA>",
  "NULL",
  "null",
  "NaN",
  "nan",
  "\\N",
  "?",
];

/** What files write for no value among numbers, times and booleans, in any letter case. */
export const MISSING_VALUE_PATTERN = String.raw`n/?a|n\.a\.?|#n/a|<na>|[-+]?nan|nat|null|none|nil|missing|\\n|-{1,3}|[–—?]|\.{1,3}|\*{2,}`;

const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;
const COMPACT_DATE = /^(\d{4})(\d\d)(\d\d)$/;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Milliseconds since 1970 of an ISO 8601 date or time, UTC unless it has an offset; or NaN. */
export function parseTime(text: string): number {
  const [, date, clock = "00:00", zone = "Z"] =
    ISO_TIME.exec(text.trim()) ?? [];
  // Date.parse would roll 30 February over into March.
  if (!date || new Date(date).getUTCDate() !== Number(date.slice(8))) {
    return NaN;
  }
  return Date.parse(
    `${date}T${clock}${zone.length === 3 ? `${zone}:00` : zone}`,
  );
}

export const isoDate = z
  .string()
  .refine(
    (text) =>
      /^\d{4}-\d\d-\d\d(T00:00:00(\.0+)?Z)?$/.test(text) &&
      !isNaN(parseTime(text)),
    "must be a calendar date, written as 2014-05-17.",
  )
  .transform((text) => text.slice(0, 10));

export const latitude = z.number().min(-90).max(90);
export const longitude = z.number().min(-180).max(180);

/** What a value of each type must be, for messages. */
export const EXPECTED_VALUES: Record<ColumnType, string> = {
  number: "a number",
  boolean: "true or false",
  time: "a time such as 2014-05-17 or 2014-05-17T12:00:00Z",
  text: "text",
};

function toNumber(value: unknown, type: ColumnType): number {
  const text =
    typeof value === "object"
      ? ""
      : String(value as string | number | boolean).trim();
  if (type === "time") return parseTime(text.replace(COMPACT_DATE, "$1-$2-$3"));
  if (type === "number") return DECIMAL.test(text) ? Number(text) : NaN;
  if (/^(true|1)$/i.test(text)) return 1;
  return /^(false|0)$/i.test(text) ? 0 : NaN;
}

/** A value that a user gave for a column that is not text, as the number that models see. */
export function readNumeric(
  value: unknown,
  type: ColumnType,
  field: string,
): number {
  const number =
    typeof value === "number" && type === "number"
      ? value
      : toNumber(value, type);
  if (Number.isFinite(number)) return number;
  throw Refusal.at(
    field,
    `must be ${EXPECTED_VALUES[type]}, not ${describeValue(value)}.`,
  );
}

/** A value that a user gave for a text column. A station may well be given as a number. */
export function readText(value: unknown, field: string): string {
  if (typeof value === "string") return value;
  if (typeof value === "number" || typeof value === "boolean") {
    return String(value);
  }
  throw Refusal.at(
    field,
    `must be ${EXPECTED_VALUES.text}, not ${describeValue(value)}.`,
  );
}
