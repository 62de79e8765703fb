import { parseTime, type ColumnReading } from "@gridfold/spec";

const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const MONTH_NAME = String.raw`(?<month>${MONTHS.join("|")})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?`;
const YEAR = String.raw`(?<year>\d{4})`;
const MONTH = String.raw`(?<month>\d\d?)`;
const DAY = String.raw`(?<day>\d\d?)`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d(?:[.,]\d+)?))?(?: ?(?<half>[ap])m)?`;
const ZONE = String.raw`(?: ?(?:z|utc|gmt))?(?: ?(?<offset>[-+]\d\d(?::?[0-5]\d)?))?`;

function dated(date: string): RegExp {
  return new RegExp(`^${date}(?:(?:t|,? +)${CLOCK}${ZONE})?$`, "i");
}

/** The spellings are those that an import reads. */
const UNAMBIGUOUS = [
  dated(`${YEAR}[-/._]${MONTH}[-/._]${DAY}`),
  dated(String.raw`${DAY}\.?[- ]${MONTH_NAME},?[- ]${YEAR}`),
  dated(`${MONTH_NAME} ${DAY},? ${YEAR}`),
];
const ORDERED = {
  "day-first": dated(`${DAY}[-/.]${MONTH}[-/.]${YEAR}`),
  "month-first": dated(`${MONTH}[-/.]${DAY}[-/.]${YEAR}`),
};
const COMPACT =
  /^(?<year>(?:1[6-9]|2[01])\d\d)(?<month>\d\d)(?<day>\d\d)(?:[T ]?(?<hour>\d\d)(?::?(?<minute>\d\d)(?::?(?<second>\d\d))?)?Z?)?(?:\.0)?$/;

function twoDigits(value: string | number): string {
  return String(value).padStart(2, "0");
}

function hourOf(hour: number, half: string | undefined): number {
  if (half === undefined) return hour;
  if (half.toLowerCase() === "p") return hour < 12 ? hour + 12 : hour;
  return hour > 12 ? NaN : hour % 12;
}

function timeOf(pattern: RegExp, text: string): number {
  const parts: Partial<Record<string, string>> | undefined =
    pattern.exec(text)?.groups;
  if (!parts) return NaN;
  const { year, month = "", day = "", half, offset = "Z" } = parts;
  const { hour = "0", minute = "00", second = "00" } = parts;
  const monthNumber = MONTHS.indexOf(month.toLowerCase()) + 1 || month;
  const date = `${year}-${twoDigits(monthNumber)}-${twoDigits(day)}`;
  const clock = `${twoDigits(hourOf(Number(hour), half))}:${minute}:${second.replace(",", ".")}`;
  return parseTime(`${date}T${clock}${offset}`);
}

/** Milliseconds since 1970 of 20240131, with or without hours, minutes and seconds; or NaN. */
export function readCompactDate(text: string): number {
  return timeOf(COMPACT, text);
}

/** Milliseconds since 1970 of a time that needs no guess, or is written as in training; or NaN. */
export function readWrittenTime(
  text: string,
  { dateOrder, isCompactDate }: ColumnReading,
): number {
  const iso = parseTime(text);
  if (!Number.isNaN(iso)) return iso;
  const pattern = [
    ...(dateOrder ? [ORDERED[dateOrder]] : []),
    ...(isCompactDate ? [COMPACT] : []),
    ...UNAMBIGUOUS,
  ].find((each) => each.test(text));
  return pattern ? timeOf(pattern, text) : NaN;
}
