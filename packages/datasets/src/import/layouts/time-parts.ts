import { MS_PER_DAY, type ColumnSummary } from "@gridfold/spec";
import type { Tally } from "../output/tally.js";
import type { TimeParts } from "../sources/source.js";
import type { Column } from "../unite.js";
import { wordsOf } from "../values/names.js";
import type { Value } from "./layout.js";

const NOT_A_DATE = "not a valid date";

const USUAL_NAMES = {
  year: /^(year|yr|yy|yyyy|jahr|jaar|ano|año|année|annee)$/,
  month: /^(month|mon|mo|mm|mnth|monat|maand|mes|mois)$/,
  day: /^(day|dy|dd|dom|day of month|dayofmonth|dayof month|tag|dag|dia|día|jour)$/,
  dayOfYear: /^(doy|day of year|dayofyear|yday|jday|julian day)$/,
  hour: /^(hour|hr|hh|stunde|uur|hora|heure)( utc)?$/,
  minute: /^(minute|min|mn|mi|mm)$/,
  second: /^(second|sec|ss)$/,
};

/** Such a date is not the time of its row. */
const BIRTH = /^(birth\w*|born|dob)$/;

const SECONDS = { hour: 3600, minute: 60, second: 1 };
const HIGHEST = { hour: 24, minute: 59, second: 60 };
const CLOCK_PARTS = ["hour", "minute", "second"] as const;

/**
 * The columns with the usual names for a year, a month and so on, if they add up to a date. The
 * names may start alike, as `arrival_year` and `arrival_month` do, if one such set has a day too.
 */
export function findTimeParts(
  columns: Column[],
): TimeParts<Column> | undefined {
  const prefixed = columns.flatMap(({ name }) => {
    const words = wordsOf(name);
    if (!USUAL_NAMES.year.test(words.pop() ?? "")) return [];
    const parts = partsBehind(`${words.join(" ")} `, columns);
    return parts?.day && !words.some((word) => BIRTH.test(word)) ? [parts] : [];
  });
  return (
    partsBehind("", columns) ??
    (prefixed.length === 1 ? prefixed[0] : undefined)
  );
}

function partsBehind(
  prefix: string,
  columns: Column[],
): TimeParts<Column> | undefined {
  const spelled = (name: string) => wordsOf(name).join(" ");
  const free = new Set(
    columns.filter(
      ({ name }) => !/\d/.test(name) && spelled(name).startsWith(prefix),
    ),
  );
  const take = (part: keyof typeof USUAL_NAMES) => {
    const found = [...free].find(({ name }) =>
      USUAL_NAMES[part].test(spelled(name).slice(prefix.length)),
    );
    if (found) free.delete(found);
    return found;
  };
  const [year, month, day] = [take("year"), take("month"), take("day")];
  const dayOfYear = month && day ? undefined : take("dayOfYear");
  if (!year || !(month ?? dayOfYear)) return undefined;
  const hour = (dayOfYear ?? day) && take("hour");
  const minute = hour && take("minute");
  const clock = { hour, minute, second: minute && take("second") };
  return dayOfYear
    ? { year, dayOfYear, ...clock }
    : { year, month, day, ...clock };
}

export function partsOf<Part>(parts: TimeParts<Part>): Part[] {
  return Object.values(parts).filter((part) => part !== undefined);
}

/** Leaves out the parts that map to nothing. */
export function mapParts<From, To>(
  parts: TimeParts<From>,
  map: (part: From) => To | undefined,
): TimeParts<To> {
  return Object.fromEntries(
    Object.entries(parts).flatMap(([key, part]) => {
      const mapped = part === undefined ? undefined : map(part);
      return mapped === undefined ? [] : [[key, mapped]];
    }),
  );
}

/** Parts that make no real date, such as 30 February, are counted under `name`. */
export function sqlTimeOf(
  parts: TimeParts<Value>,
  name: string,
  tally: Tally,
): string {
  const { date, year, month, day, dayOfYear } = parts;
  if (date && partsOf(parts).length === 1) return date.sql;
  const [y, d] = [sqlWhole(year), sqlWhole(dayOfYear)];
  const start = dayOfYear
    ? `CASE WHEN ${d} BETWEEN 1 AND dayofyear(try(make_date(${y}, 12, 31))) THEN try(make_date(${y}, 1, 1)) + (${d} - 1) END`
    : `try(make_date(${y}, ${sqlMonth(month)}, ${sqlWhole(day)}))`;
  const midnight =
    date?.sql ??
    `CASE WHEN ${y} BETWEEN 1000 AND 9998 THEN ${start} END::TIMESTAMP`;
  const seconds = CLOCK_PARTS.flatMap((part) => {
    const value = parts[part] && `try_cast(${parts[part].sql} AS DOUBLE)`;
    return value
      ? [
          `CASE WHEN ${value} BETWEEN 0 AND ${HIGHEST[part]} THEN ${value} * ${SECONDS[part]} END`,
        ]
      : [];
  });
  const instant = `make_timestamp(epoch_us(${midnight}) + (1e6 * (${seconds.join(" + ") || 0}))::BIGINT)`;
  const isWhole = partsOf(parts).map(({ sql }) => `${sql} IS NOT NULL`);
  const invalid = { reason: NOT_A_DATE, condition: isWhole.join(" AND ") };
  return `coalesce(${instant}, ${tally.emptyIfFor(name)([invalid], "NULL")})`;
}

/** A part that the files leave out is the first of its kind. */
function sqlWhole(part: Value | undefined): string {
  if (!part) return "1";
  const value = `try_cast(${part.sql} AS DOUBLE)`;
  return `CASE WHEN ${value} = trunc(${value}) THEN try_cast(${value} AS INTEGER) END`;
}

function sqlMonth(month: Value | undefined): string {
  return month?.type === "text"
    ? `coalesce(${sqlWhole(month)}, month(try_strptime(${month.sql}, ['%b', '%B'])))`
    : sqlWhole(month);
}

/**
 * Names can mislead: `min` may be a temperature, and `day` a day of the week. Gives the parts
 * that their values bear out, or undefined if those make no date.
 */
export function borneOut(
  parts: TimeParts<ColumnSummary>,
  time: ColumnSummary,
  rows: number,
): TimeParts<ColumnSummary> | undefined {
  const unfit = CLOCK_PARTS.findIndex((part) => {
    const { type = "number", min = 0, max = 0 } = parts[part] ?? {};
    return type !== "number" || Number(min) < 0 || Number(max) > HIGHEST[part];
  });
  if (unfit >= 0) {
    const dropped: string[] = CLOCK_PARTS.slice(unfit);
    return Object.fromEntries(
      Object.entries(parts).filter(([part]) => !dropped.includes(part)),
    );
  }
  const gaps = Math.max(...partsOf(parts).map(({ missing }) => missing));
  const isMostlyValid = time.missing < rows && time.missing - gaps <= rows / 10;
  const days =
    (Date.parse(String(time.max)) - Date.parse(String(time.min))) / MS_PER_DAY;
  const isWeekday =
    parts.day?.type === "number" &&
    Number(parts.day.max) <= 7 &&
    parts.day.min !== parts.day.max &&
    days > 7;
  return isMostlyValid && !isWeekday ? parts : undefined;
}
