import { z } from "zod";
import { limits } from "./limits.js";
import type { ModelTypeName } from "./model-params.js";
import { strict, text } from "./parse.js";
import {
  isoDate,
  latitude,
  longitude,
  MS_PER_HOUR,
  parseTime,
} from "./values.js";

const DEFAULT_HOURS = [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24];

export const forecastRequest = strict({
  latitude,
  longitude,
  date: isoDate,
  hours: z
    .array(z.number().min(0).max(24))
    .min(1)
    .max(limits.forecastHours)
    .transform((hours) => [...new Set(hours)])
    .default(DEFAULT_HOURS),
  cutoff: z.enum(["day", "hour"]).default("day"),
  /** Values of the other columns that regressors read, such as `elevation`. */
  inputs: z.record(text, z.union([text, z.number(), z.boolean()])).optional(),
});

export const forecastRequests = z
  .array(forecastRequest)
  .max(limits.forecasts)
  .overwrite((requests) => [
    ...new Map(requests.map((each) => [JSON.stringify(each), each])).values(),
  ]);

export type ForecastRequest = z.output<typeof forecastRequest>;

/** Hour 24 keeps its date, and is the midnight that ends it. */
export function momentOf({ date }: ForecastRequest, hour: number): number {
  return parseTime(date) + Math.round(hour * MS_PER_HOUR);
}

/** Only readings before this time may inform the forecast for this hour. */
export function cutoffOf(request: ForecastRequest, hour: number): number {
  return momentOf(request, request.cutoff === "hour" ? hour : 0);
}

/** One winner's forecast for some hours. Each list has an item for each hour. */
export interface ForecastValues {
  values: number[];
  /** What the dataset itself holds for that place and hour. */
  observed: (number | null)[];
  /** How many rows precede the cutoff. */
  trainRows: number[];
  /** For kernels, (Σw)² / Σw²: how many equally weighted readings the value is worth. */
  effectiveReadings: number[] | null;
  warnings: string[];
}

export interface ForecastItem extends ForecastRequest, ForecastValues {
  /** The same for all winners' answers to one request. */
  forecast: string;
  model: string;
  type: ModelTypeName;
}

export interface Forecasts {
  /** Only those that are whole. */
  items: ForecastItem[];
  /** How many more are being computed. */
  pending: number;
  failures: { forecast: string; model: string; error: string }[];
}
