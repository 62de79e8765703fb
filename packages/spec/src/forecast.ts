import { z } from "zod";
import { limits } from "./limits.js";
import { modelTypeName } from "./model-params.js";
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
const forecastValues = z.object({
  values: z.array(z.number()),
  observed: z
    .array(z.number().nullable())
    .describe("What the dataset itself holds for that place and hour."),
  trainRows: z.array(z.int()).describe("How many rows precede the cutoff."),
  effectiveReadings: z
    .array(z.number())
    .nullable()
    .describe(
      "For kernels, (Σw)² / Σw²: how many equally weighted readings the value is worth.",
    ),
  warnings: z.array(z.string()),
});
export type ForecastValues = z.output<typeof forecastValues>;

const forecastItem = z
  .object({
    forecast: z
      .string()
      .describe("The same for all winners' answers to one request."),
    model: z.string(),
    type: modelTypeName,
    ...forecastRequest.shape,
    ...forecastValues.shape,
  })
  .meta({ id: "Forecast" });
export type ForecastItem = z.output<typeof forecastItem>;

export const forecastsView = z.object({
  items: z.array(forecastItem).describe("Only those that are whole."),
  pending: z.int().describe("How many more are being computed."),
  failures: z.array(
    z.object({ forecast: z.string(), model: z.string(), error: z.string() }),
  ),
});
export type Forecasts = z.output<typeof forecastsView>;
