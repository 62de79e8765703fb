import { tiesToTarget, type StoredDataset } from "@gridfold/datasets";
import { type ColumnSummary, type DerivedFeature } from "@gridfold/spec";
import { namesStation, wordsOf } from "./names.js";
import type { Timeline } from "./timeline.js";

const HALF_A_YEAR = 180;
const TWO_YEARS = 725;
const TWO_WEEKS = 14;
const FEWEST_TREND_DAYS = 5;

/** Dates that lie further apart, on average, are weekly or monthly, and their weekday is an accident. */
const WIDEST_DAILY_GAP = 5;

/** Ten rows for each weekday. */
const ROWS_FOR_WEEKLY_WAVES = 70;

const YEAR = /^(year|yr|yyyy)$/;
const PLACE_IN_YEAR = /^(month|mnth|mon|mo|mm|doy|day of year)$/;
const HOUR = /^(hour|hr|hh|hour of day)$/;
const WEEKDAY = /^(week ?day|day ?of ?week|dow|wday)$/;
const WEATHER =
  /(^| )(temp|temperature|dew ?point|wind|pressure|visibility|ceiling|precipitation|rain|rainfall|snow|humidity)( |$)/;

type Period = "day" | "week" | "year" | number;

function findNumber(columns: ColumnSummary[], pattern: RegExp) {
  return columns.find(
    ({ name, type }) => type === "number" && pattern.test(wordsOf(name)),
  );
}

/** The weather has no weekdays, and what looks like its trend in a year or so is the season. */
function predictsWeather({ columns }: StoredDataset, target: string): boolean {
  const isTied = tiesToTarget({ columns, derived: [], target });
  const names = columns.map(({ name }) => name);
  return (
    names.some(namesStation) &&
    names.some((name) => isTied(name) && WEATHER.test(wordsOf(name)))
  );
}

/** Plain year and month columns give the trend already. A second, nearly equal one would get wild coefficients. */
function statesTrend(
  columns: ColumnSummary[],
  { column, months }: Timeline,
): boolean {
  const isOneYear =
    String(column.min).slice(0, 4) === String(column.max).slice(0, 4);
  const hasYear = isOneYear || findNumber(columns, YEAR) !== undefined;
  const hasRest =
    months === 1
      ? !isOneYear
      : findNumber(columns, PLACE_IN_YEAR) !== undefined;
  return hasYear && hasRest;
}

/** Where the time of day is: in the times, or in a column of hours beside dates. */
function findClock(
  columns: ColumnSummary[],
  { column, hours, times, days }: Timeline,
): [column: string, period: Period] | undefined {
  // Local midnights have two hours in UTC, because of summer time.
  if (hours > 2 || (hours === 2 && times > 1.5 * days)) {
    return [column.name, "day"];
  }
  const hour = findNumber(columns, HOUR);
  return hour &&
    hour.min !== hour.max &&
    Number(hour.min) >= 0 &&
    Number(hour.max) <= 24
    ? [hour.name, 24]
    : undefined;
}

export function spansYears({ spanDays }: Timeline): boolean {
  return spanDays >= TWO_YEARS;
}

/** A time itself is no use as a feature. Its cycles and its trend are, where the rows can show them. */
export function proposeTimeFeatures(
  dataset: StoredDataset,
  timeline: Timeline,
  target: string,
): DerivedFeature[] {
  const { columns, rows } = dataset;
  const { spanDays, days, months, weekdays, firstDate } = timeline;
  const column = timeline.column.name;
  const freeName = (name: string): string =>
    columns.some((each) => each.name.toLowerCase() === name)
      ? freeName(`${name}_derived`)
      : name;
  const waves = (name: string, source: string, period: Period) =>
    (["sin", "cos"] as const).map((type) => ({
      name: freeName(`${name}_${type}`),
      type,
      column: source,
      period,
    }));

  const derived: DerivedFeature[] = [];
  if (spanDays >= HALF_A_YEAR && months > 2) {
    derived.push(...waves("year", column, "year"));
  }
  const clock = findClock(columns, timeline);
  if (clock) derived.push(...waves("day", ...clock));

  const isWeather = predictsWeather(dataset, target);
  const showsWeeks =
    days >= TWO_WEEKS && weekdays > 1 && spanDays / days <= WIDEST_DAILY_GAP;
  const weekday = columns.find(({ name }) => WEEKDAY.test(wordsOf(name)));
  if (showsWeeks && !isWeather && weekday?.type !== "text") {
    const isStated = weekday?.type === "number" && Number(weekday.max) <= 7;
    const name = isStated ? weekday.name : freeName("weekday");
    if (!isStated) {
      derived.push({ name, type: "timePart", column, part: "dayOfWeek" });
    }
    // Three pairs of waves let a linear model give each of the seven days its own level.
    for (const cycles of rows >= ROWS_FOR_WEEKLY_WAVES ? [1, 2, 3] : []) {
      derived.push(...waves(`week${cycles}`, name, 7 / cycles));
    }
  }
  const showsTrend = isWeather
    ? spansYears(timeline)
    : days >= FEWEST_TREND_DAYS;
  if (showsTrend && !statesTrend(columns, timeline)) {
    derived.push({
      name: freeName("trend"),
      type: "daysSince",
      column,
      date: firstDate,
    });
  }
  return derived;
}
