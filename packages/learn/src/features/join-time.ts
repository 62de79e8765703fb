import { MS_PER_DAY, MS_PER_HOUR, type TimeSources } from "@gridfold/spec";
import { readWrittenTime } from "./written-times.js";

export type TimePartName = keyof TimeSources;

const CLOCK_PARTS = [
  { part: "hour", most: 24, unitMs: MS_PER_HOUR },
  { part: "minute", most: 59, unitMs: 60_000 },
  { part: "second", most: 60, unitMs: 1000 },
] as const;

/** The number of a month that is given by its name, or NaN. */
export function readMonthName(text: string): number {
  return (
    new Date(readWrittenTime(`1 ${text.trim()} 2000`, {})).getUTCMonth() + 1
  );
}

/**
 * Milliseconds since 1970 of a time that is spread over columns, or NaN if there is no such time.
 * The twin of the importer's `sqlTimeOf`: a part that is left out is the first of its kind.
 */
export function joinTime(
  values: Partial<Record<TimePartName, number>>,
): number {
  const { date, year = NaN, month = 1, day = 1, dayOfYear = 1 } = values;
  const midnight =
    date ??
    readWrittenTime(`${year}-${month}-${day}`, {}) +
      (dayOfYear - 1) * MS_PER_DAY;
  if (date === undefined && new Date(midnight).getUTCFullYear() !== year) {
    return NaN;
  }
  return CLOCK_PARTS.reduce((time, { part, most, unitMs }) => {
    const value = values[part] ?? 0;
    return value >= 0 && value <= most ? time + value * unitMs : NaN;
  }, midnight);
}
