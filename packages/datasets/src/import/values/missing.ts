import { MISSING_TEXTS, MISSING_VALUE_PATTERN } from "@gridfold/spec";
import { sqlText } from "../../duckdb.js";
import { sqlMatches } from "../sql.js";
import type { MissingValues } from "./notation.js";

export const MARKED_MISSING = "marked as missing";
export const NOT_FINITE = "not a finite number";
export const OUT_OF_RANGE = "out of range";
export const ERRONEOUS = "flagged as erroneous";
export const UNREADABLE = "unreadable";
const SPREADSHEET_ERROR = "a spreadsheet error";

/** Why values are emptied, and the SQL condition that finds them. */
export interface Emptying {
  reason: string;
  condition: string;
}

/** Among numbers, times and booleans. In any letter case. */
const VALUE_PATTERNS = {
  [MARKED_MISSING]: MISSING_VALUE_PATTERN,
  [NOT_FINITE]: "[-+−]?(inf|infinity|∞)",
  [SPREADSHEET_ERROR]: String.raw`#(div/0!|value!|ref!|name\?|num!|null!)`,
};

const MISSING_WORD = new RegExp(
  `^(${Object.values(VALUE_PATTERNS).join("|")})$`,
  "i",
);

export function isMissingWord(cell: string): boolean {
  return MISSING_WORD.test(cell);
}

export function usualTextWords(text: string): Emptying[] {
  return [
    { reason: MARKED_MISSING, condition: sqlIsOneOf(text, MISSING_TEXTS) },
  ];
}

export function usualValueWords(text: string): Emptying[] {
  return Object.entries(VALUE_PATTERNS).map(([reason, pattern]) => ({
    reason,
    condition: sqlMatches(text, `(?i)${pattern}`),
  }));
}

/** A column's own missing values, as they are written. */
export function listedWords(
  text: string,
  missingValues: MissingValues,
): Emptying[] {
  const words = missingValues.map((word) => String(word).trim().normalize());
  return words.length > 0
    ? [{ reason: MARKED_MISSING, condition: sqlIsOneOf(text, words) }]
    : [];
}

/** A column's own missing values as numbers, so that -999 also finds -999.0. */
export function listedNumbers(
  number: string,
  missingValues: MissingValues,
): Emptying[] {
  const numbers = missingValues
    .filter((word) => /^[-+]?\.?\d/.test(String(word)))
    .map(Number)
    .filter(Number.isFinite);
  const list = numbers.map((each) => `'${each}'::DOUBLE`).join(", ");
  return list
    ? [
        {
          reason: MARKED_MISSING,
          condition: `list_contains([${list}], ${number})`,
        },
      ]
    : [];
}

export function sqlAny(emptyings: Emptying[]): string {
  return `(${emptyings.map(({ condition }) => condition).join(" OR ") || "false"})`;
}

/** DuckDB turns a longer IN list into a join, which would lose the order of the rows. */
function sqlIsOneOf(text: string, words: string[]): string {
  const lengths = words.map((word) => Buffer.byteLength(word));
  // Comparing lengths is several times quicker, and rules out most values.
  const mayMatch = `strlen(${text}) BETWEEN ${Math.min(...lengths)} AND ${Math.max(...lengths)}`;
  return `CASE WHEN ${mayMatch} THEN list_contains([${words.map(sqlText).join(", ")}], ${text}) ELSE false END`;
}
