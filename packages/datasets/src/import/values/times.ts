import { sqlText } from "../../duckdb.js";
import { sqlMatches } from "../sql.js";
import type { Notation, Trait } from "./notation.js";

const MONTH_NAME =
  "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\\.?";
const ZONE = String.raw`(?: ?(?:z|utc|gmt))?(?: ?[-+]\d\d(?::?[0-5]\d)?)?`;
const CLOCK = String.raw`\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?${ZONE}`;
const OPTIONAL_CLOCK = `(?:(?:t|,? +)${CLOCK})?`;

/** A way to write a date: a pattern with three groups, and how `strptime` reads them. */
interface Spelling {
  pattern: string;
  groups: string;
}

const YEAR_LAST = String.raw`(\d\d?)[-/.](\d\d?)[-/.](\d{4})`;

const UNAMBIGUOUS: Spelling[] = [
  {
    pattern: String.raw`(\d{4})[-/._](\d\d?)[-/._](\d\d?)`,
    groups: "%Y %m %d",
  },
  {
    pattern: String.raw`(\d\d?)\.?[- ]${MONTH_NAME},?[- ](\d{4})`,
    groups: "%d %b %Y",
  },
  { pattern: String.raw`${MONTH_NAME} (\d\d?),? (\d{4})`, groups: "%b %d %Y" },
];

function extract(text: string, pattern: string): string {
  return `regexp_extract(${text}, ${sqlText(`(?i)${pattern}`)}, 1)`;
}

/** Microseconds from midnight UTC to the clock time in the text, or NULL if there is no such time. */
function clockMicroseconds(text: string): string {
  const written = `try_cast(replace(${extract(text, String.raw`(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?)`)}, ',', '.') AS TIME)`;
  const hour = `${extract(text, String.raw`(\d\d?):`)}::BIGINT`;
  const halfDayHours = `CASE lower(${extract(text, String.raw`\d ?([ap])m`)})
    WHEN '' THEN 0
    WHEN 'a' THEN CASE WHEN ${hour} = 12 THEN -12 WHEN ${hour} < 12 THEN 0 END
    ELSE CASE WHEN ${hour} < 12 THEN 12 ELSE 0 END
  END`;
  // The offset as one signed number: +05:30 is 530.
  const offset = `coalesce(try_cast(rpad(replace(${extract(text, String.raw`:.*([-+][\d:]+)$`)}, ':', ''), 5, '0') AS BIGINT), 0)`;
  const minutes = `60 * ${halfDayHours} - 60 * (${offset} // 100) - ${offset} % 100`;
  return `epoch_us(${written}) + 60000000 * (${minutes})`;
}

export function sqlAddClock(date: string, microseconds: string): string {
  return `make_timestamp(epoch_us(${date}) + ${microseconds})`;
}

function dated(spellings: Spelling[]): Notation {
  return {
    type: "time",
    parse: (text) => {
      const cases = spellings.map(({ pattern, groups }) => {
        const whole = `(?i)^${pattern}${OPTIONAL_CLOCK}$`;
        const parts = `regexp_replace(${text}, ${sqlText(whole)}, '\\1 \\2 \\3')`;
        return `WHEN ${sqlMatches(text, whole)} THEN try_strptime(${parts}, '${groups}')`;
      });
      const clock = `CASE WHEN ${sqlMatches(text, `(?i).*[t ]${CLOCK}`)} THEN ${clockMicroseconds(text)} ELSE 0 END`;
      const instant = sqlAddClock(`CASE ${cases.join(" ")} END`, clock);
      // One pattern turns away the values that are no date at all, before several are tried.
      const anyDate = `(?i)(?:${spellings.map(({ pattern }) => pattern).join("|")}).*`;
      return `CASE WHEN ${sqlMatches(text, anyDate)} THEN ${instant} END`;
    },
    // DuckDB's cast ignores offsets, so it gets only shapes that have no room for one.
    shortcut: (raw) => `CASE
      WHEN strlen(${raw}) = 10 OR ${raw} LIKE '____-__-_____:__:__' OR ${raw} LIKE '____-__-_____:__:__Z'
      THEN try_cast(${raw} AS TIMESTAMP) END`,
  };
}

export const unambiguousDate = dated(UNAMBIGUOUS);

export const dayFirstDate: Notation = {
  ...dated([{ pattern: YEAR_LAST, groups: "%d %m %Y" }, ...UNAMBIGUOUS]),
  dateOrder: "day-first",
};

export const monthFirstDate: Notation = {
  ...dated([{ pattern: YEAR_LAST, groups: "%m %d %Y" }, ...UNAMBIGUOUS]),
  dateOrder: "month-first",
};

/** Nobody who writes 01.02.2024 means January. */
export const hasDottedDate: Trait = (text) =>
  sqlMatches(text, String.raw`\d\d?\.\d\d?\.\d{4}.*`);

/** 18.00.00, as clocks are written in parts of Europe. */
const DOTTED_CLOCK = String.raw`([01]\d|2[0-3])\.[0-5]\d\.[0-5]\d`;

/** 1/2/61 does not say its century. */
export const hasShortYear: Trait = (text) =>
  sqlMatches(
    text,
    String.raw`(?i)(?:\d\d?/\d\d?/|\d\d[-.]\d\d[-.]|\d\d?[- ]${MONTH_NAME}[- ])\d\d${OPTIONAL_CLOCK}`,
  );

/** A clock such as 18.00.00 that cannot be a date, for its middle part is no month. */
export const isNoDottedDate: Trait = (text) =>
  `(${sqlMatches(text, DOTTED_CLOCK)} AND substring(${text}, 4, 2) NOT BETWEEN '01' AND '12')`;

const COMPACT = String.raw`(1[6-9]|2[01])\d{6}((\d\d){0,3}(\.0)?|[T ]?\d\d(:?\d\d){0,2}Z?)`;

/** 20240131, with or without hours, minutes and seconds. pandas adds ".0" when a row has none. */
export const compactDate: Notation = {
  type: "time",
  parse: (text) => `CASE WHEN ${sqlMatches(text, COMPACT)}
    THEN try_strptime(rpad(regexp_replace(${text}, '\\.0$|\\D', '', 'g'), 14, '0'), '%Y%m%d%H%M%S') END`,
};

/** Any whole number is some instant near 1970, so most must have the digits of a likely one. */
function sinceEpoch(
  fewestDigits: number,
  mostDigits: number,
  microsecondsEach: number,
): Notation {
  const hasDigits = (text: string, fewest: number) =>
    sqlMatches(text, String.raw`-?\d{${fewest},${mostDigits}}(\.\d+)?`);
  return {
    type: "time",
    requires: (text) =>
      `(${hasDigits(text, fewestDigits)} AND ${compactDate.parse(text)} IS NULL)`,
    parse: (text) => `CASE WHEN ${hasDigits(text, 1)}
      THEN make_timestamp((${text}::DOUBLE * ${microsecondsEach})::BIGINT) END`,
  };
}

export const epochSeconds = sinceEpoch(9, 10, 1_000_000);
export const epochMilliseconds = sinceEpoch(11, 13, 1_000);

export const clockTime: Notation = {
  type: "clock",
  parse: (text) => `CASE
    WHEN ${sqlMatches(text, `(?i)${CLOCK}`)} THEN ${clockMicroseconds(text)}
    WHEN ${sqlMatches(text, DOTTED_CLOCK)} THEN epoch_us(replace(${text}, '.', ':')::TIME)
    WHEN ${sqlMatches(text, String.raw`[01]?\d|2[0-4]`)} THEN ${text}::BIGINT * 3600000000
  END`,
  shortcut: (raw) =>
    `CASE WHEN strlen(${raw}) = 8 THEN epoch_us(try_cast(${raw} AS TIME)) END`,
};
