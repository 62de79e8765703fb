import type { ColumnType } from "@gridfold/spec";
import { trueOrFalse, yesOrNo } from "./booleans.js";
import type { Notation } from "./notation.js";
import {
  commaNumber,
  groupedPointNumber,
  pointNumber,
  wholeNumber,
} from "./numbers.js";
import {
  clockTime,
  compactDate,
  dayFirstDate,
  epochMilliseconds,
  epochSeconds,
  monthFirstDate,
  unambiguousDate,
} from "./times.js";

/** What a column is required to be. "any" leaves it to the values. */
export type Demand = Exclude<ColumnType, "text"> | "clock or time" | "any";

export const NUMBERS = [
  wholeNumber,
  pointNumber,
  groupedPointNumber,
  commaNumber,
];
const DATES = [unambiguousDate, dayFirstDate, monthFirstDate];
const TIMES = [...DATES, compactDate, epochSeconds, epochMilliseconds];

/** The notations to try, the narrowest first. */
export const CANDIDATES: Record<Demand, Notation[]> = {
  any: [...NUMBERS, ...DATES, trueOrFalse],
  number: NUMBERS,
  time: TIMES,
  boolean: [yesOrNo],
  "clock or time": [clockTime, ...TIMES],
};
