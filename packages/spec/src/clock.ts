/** 18:30, 18:30:15, 18.30.15 or 6:30 pm, in any letter case. JavaScript and DuckDB read it alike. */
export const CLOCK_PATTERN = String.raw`^ *([01]?\d|2[0-4])[:.]([0-5]\d)(?:[:.]([0-5]\d(?:\.\d+)?))?(?: ?([ap])m)? *$`;

export const EXPECTED_CLOCK = "a time of day such as 18:30 or 6:30 pm";

const CLOCK = new RegExp(CLOCK_PATTERN, "i");

/** Hours since midnight, or NaN. */
export function readClock(text: string): number {
  const match = CLOCK.exec(text);
  if (!match) return NaN;
  const [, hour, minute, second = "0", half] = match;
  const afternoon = half?.toLowerCase() === "p" ? 12 : 0;
  const hours = half ? (Number(hour) % 12) + afternoon : Number(hour);
  return hours + Number(minute) / 60 + Number(second) / 3600;
}
