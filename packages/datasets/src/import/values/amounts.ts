import { sqlText } from "../../duckdb.js";
import { sqlMatches } from "../sql.js";
import type { Notation } from "./notation.js";

const SIGN = String.raw`%|(?:US|AU|CA|NZ|HK|[ACRS])?\$|[€£¥₹₩₽₺₪₱฿]`;
const CURRENCY_CODE =
  "USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|INR|BRL|MXN|ZAR|kr|zł|Kč";
const SPACE = "[ \u00a0\u202f]*";

/** Any percent or currency sign. */
export const UNIT = `${SIGN}|${CURRENCY_CODE}`;

/** Where these are written, a comma groups thousands. */
const POINT_CURRENCY =
  /^(?!R\$).*\$$|^([£¥₹₩₪₱฿]|USD|GBP|JPY|CNY|AUD|NZD|INR)$/;

/** The percent or currency sign before or after a number. */
export function unitOf(text: string): string | undefined {
  const [, before, after] =
    new RegExp(
      `^[-+−(]?(${UNIT})(?!\\p{L})|(?<!\\p{L})(${UNIT})\\)?$`,
      "u",
    ).exec(text) ?? [];
  return before ?? after;
}

export function goesWithPoint(unit: string): boolean {
  return POINT_CURRENCY.test(unit);
}

/** "-$5", "$-5", "5 $", and the accountant's "($5)", "$ (5)" and "$ -", as plain numbers. */
function sqlWithoutUnit(text: string, unit: string): string {
  const sign = unit.replaceAll("$", "\\$");
  const pattern = String.raw`^([-+−(]?)${sign}${SPACE}(.*)$|^(.*?)${SPACE}${sign}(\)?)$`;
  const bare = String.raw`regexp_replace(${text}, ${sqlText(pattern)}, '\1\2\3\4')`;
  return String.raw`regexp_replace(regexp_replace(${bare}, '^\((.+)\)$', '-\1'), '^-$', '0')`;
}

/**
 * Numbers in `notation` with this sign. Some may lack a currency sign. But 0.5 among percentages
 * may mean 50%, so it is read only where the column is known to hold numbers.
 */
export function withUnit(
  notation: Notation,
  unit: string,
  isDeclared: boolean,
): Notation {
  const isStrict = unit === "%" && !isDeclared;
  return {
    ...notation,
    unit,
    shortcut: undefined,
    parse: (text) => {
      const value = notation.parse(sqlWithoutUnit(text, unit));
      return isStrict
        ? `CASE WHEN ${sqlMatches(text, ".*%.*|0([.,]0*)?")} THEN ${value} END`
        : value;
    },
  };
}
