import { tiesToTarget, type StoredDataset } from "@gridfold/datasets";
import { type ColumnSummary, type DerivedFeature } from "@gridfold/spec";
import { isFromWeatherSource, namesStation, wordsOf } from "./names.js";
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
    isFromWeatherSource(columns) ||
    (names.some(namesStation) &&
      names.some((name) => isTied(name) && WEATHER.test(wordsOf(name))))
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

/** Local midnights have two hours in UTC, because of summer time. */
function showsHours({ hours, times, days }: Timeline): boolean {
  return hours > 2 || (hours === 2 && times > 1.5 * days);
}

export function spansYears({ spanDays }: Timeline): boolean {
  return spanDays >= TWO_YEARS;
}

function freeName(columns: ColumnSummary[], name: string): string {
  return columns.some((each) => each.name.toLowerCase() === name)
    ? freeName(columns, `${name}_derived`)
    : name;
}

function waves(
  columns: ColumnSummary[],
  name: string,
  column: string,
  period: Period,
): DerivedFeature[] {
  return (["sin", "cos"] as const).map((type) => ({
    name: freeName(columns, `${name}_${type}`),
    type,
    column,
    period,
  }));
}

/** The time of day is in the times, or else in a column of its own: a clock, or hours beside dates. */
function proposeTimeOfDay(
  columns: ColumnSummary[],
  timeline: Timeline | undefined,
  clock: string | undefined,
): DerivedFeature[] {
  if (timeline && showsHours(timeline)) {
    return waves(columns, "day", timeline.column.name, "day");
  }
  if (clock !== undefined) {
    const name = freeName(columns, "time_of_day");
    return [
      { name, type: "clock", column: clock },
      ...waves(columns, "day", name, 24),
    ];
  }
  const hour = timeline && findNumber(columns, HOUR);
  return hour &&
    hour.min !== hour.max &&
    Number(hour.min) >= 0 &&
    Number(hour.max) <= 24
    ? waves(columns, "day", hour.name, 24)
    : [];
}

function proposeWeekday(
  { columns, rows }: StoredDataset,
  { column, days, weekdays, spanDays }: Timeline,
): DerivedFeature[] {
  const showsWeeks =
    days >= TWO_WEEKS && weekdays > 1 && spanDays / days <= WIDEST_DAILY_GAP;
  const weekday = columns.find(({ name }) => WEEKDAY.test(wordsOf(name)));
  if (!showsWeeks || weekday?.type === "text") return [];
  const isStated = weekday?.type === "number" && Number(weekday.max) <= 7;
  const name = isStated ? weekday.name : freeName(columns, "weekday");
  // Three pairs of waves let a linear model give each of the seven days its own level.
  const levels = (rows >= ROWS_FOR_WEEKLY_WAVES ? [1, 2, 3] : []).flatMap(
    (cycles) => waves(columns, `week${cycles}`, name, 7 / cycles),
  );
  return isStated
    ? levels
    : [
        { name, type: "timePart", column: column.name, part: "dayOfWeek" },
        ...levels,
      ];
}

/** A time itself is no use as a feature. Its cycles and its trend are, where the rows can show them. */
export function proposeTimeFeatures(
  dataset: StoredDataset,
  timeline: Timeline | undefined,
  clock: string | undefined,
  target: string,
): DerivedFeature[] {
  const { columns } = dataset;
  const timeOfDay = proposeTimeOfDay(columns, timeline, clock);
  if (!timeline) return timeOfDay;
  const { spanDays, days, months, firstDate } = timeline;
  const column = timeline.column.name;
  const isWeather = predictsWeather(dataset, target);
  const showsSeason = spanDays >= HALF_A_YEAR && months > 2;
  const derived = [
    ...(showsSeason ? waves(columns, "year", column, "year") : []),
    ...timeOfDay,
    ...(isWeather ? [] : proposeWeekday(dataset, timeline)),
  ];
  const showsTrend = isWeather
    ? spansYears(timeline)
    : days >= FEWEST_TREND_DAYS;
  if (showsTrend && !statesTrend(columns, timeline)) {
    derived.push({
      name: freeName(columns, "trend"),
      type: "daysSince",
      column,
      date: firstDate,
    });
  }
  return derived;
}
