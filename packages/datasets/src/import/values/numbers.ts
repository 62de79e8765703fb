import { sqlText } from "../../duckdb.js";
import { sqlMatches } from "../sql.js";
import { UNIT } from "./amounts.js";
import type { Notation, Trait } from "./notation.js";

/** Every whole number below this is a double. */
export const EXACT_BELOW = 2 ** 53;

const SIGN = "[-+−]?";
const EXPONENT = String.raw`([eE][-+]?\d+)?`;
const SPACES = " \u00a0\u202f'’";

/** Digits, either bare or in threes with one of `separators` between them. In India, commas part twos before the last three. */
function wholePart(separators: string): string {
  const indian = separators.includes(",")
    ? String.raw`|[1-9]\d?(,\d\d)+,\d{3}`
    : "";
  return String.raw`(\d+|[1-9]\d{0,2}([${separators}]\d{3})+${indian})`;
}

function notation(
  decimalMark: "." | "," | undefined,
  separators: string,
): Notation {
  const whole = wholePart(separators);
  const digits = decimalMark
    ? String.raw`(${whole}([${decimalMark}]\d*)?|[${decimalMark}]\d+)`
    : whole;
  return {
    type: "number",
    decimalMark,
    // `translate` drops the characters for which it has no replacement.
    parse: (text) => `CASE WHEN ${sqlMatches(text, SIGN + digits + EXPONENT)}
      THEN try_cast(translate(${text}, ${sqlText(`−${decimalMark ?? "."}${separators}`)}, '-.') AS DOUBLE) END`,
    shortcut: (raw) => {
      // DuckDB's cast also takes 1_000, "+-1", and padding, which could hide a leading zero.
      const guards = [
        `(${raw} >= '-' OR (${raw} >= '+0' AND ${raw} < '+:'))`,
        `NOT contains(${raw}, '_')`,
      ];
      if (decimalMark !== ".") guards.push(`NOT contains(${raw}, '.')`);
      const pointed = decimalMark === "," ? `replace(${raw}, ',', '.')` : raw;
      return `CASE WHEN ${guards.join(" AND ")} THEN try_cast(${pointed} AS DOUBLE) END`;
    },
  };
}

export const wholeNumber = notation(undefined, SPACES);
export const pointNumber = notation(".", SPACES);
export const groupedPointNumber: Notation = {
  ...notation(".", `${SPACES},`),
  isGrouped: true,
};
export const commaNumber = notation(",", `${SPACES}.`);

/** As `wholeNumber`, for a column whose leading zeros are known to be mere padding. */
export const paddedNumber: Notation = { ...wholeNumber };

/** Months, hours and compass directions are this short. Postcodes and most ids are longer. */
export const shortNumber: Notation = {
  type: "number",
  parse: (text) =>
    `CASE WHEN ${sqlMatches(text, String.raw`-?\d{1,3}`)} THEN ${text}::DOUBLE END`,
};

/** "08123": a zero and then a digit. As a number it would lose the zero. */
export const hasLeadingZero: Trait = (text) =>
  `(${text} >= '00' AND ${text} < '0:')`;

/** A whole number that the nearest double does not equal. */
export const isTooLong: Trait = (text) =>
  `CASE WHEN strlen(${text}) > 15 AND ${sqlMatches(text, String.raw`[-+]?\d+`)}
    THEN coalesce(try_cast(${text} AS HUGEINT) <> try_cast(try_cast(${text} AS DOUBLE) AS HUGEINT), true)
    ELSE false END`;

const AMOUNT = String.raw`${SIGN}\d[\d.,${SPACES}]*`;
const MARKED = String.raw`(${UNIT})[${SPACES}]*(${AMOUNT}|\(${AMOUNT}\)|-)|${AMOUNT}(${UNIT})`;

/** "12%", "$5", "($5)" and "5 EUR". */
export const hasUnit: Trait = (text) =>
  sqlMatches(text, String.raw`${SIGN}(${MARKED})|\((${MARKED})\)`);

/** Those, "3.5 kg", and the accountant's "(12)" and "12-". */
export const isDecorated: Trait = (text) =>
  `(${hasUnit(text)} OR ${sqlMatches(
    text,
    String.raw`${SIGN}\d[\d.,]*( ?°\pL?| [\pL/]{1,4}|-)|\(${AMOUNT}\)`,
  )})`;
