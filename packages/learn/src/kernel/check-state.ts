import { modelParams, MS_PER_DAY } from "@gridfold/spec";
import { z } from "zod";
import { ascends } from "../numeric/sorted.js";

/** The years 1 to 9999, which are all that a dataset can hold. */
const day = z.int().min(-719_162).max(2_932_896);
const doubles = z
  .instanceof(Float64Array)
  .refine((values) => values.every(Number.isFinite));
const integers = z.instanceof(Int32Array);
const kernel = z.object({
  params: modelParams.kernel,
  readings: z.object({
    latitudes: doubles,
    longitudes: doubles,
    clocks: doubles,
    clockStarts: integers,
    cellSites: integers,
    cellStarts: integers,
    days: integers,
    values: doubles,
    firstDay: day,
    lastDay: day,
    earliest: z.number(),
    mean: z.number(),
  }),
});

/** Whether `starts` cuts `total` items into `parts` runs, none of them empty. */
function divides(starts: Int32Array, parts: number, total: number): boolean {
  return (
    starts.length === parts + 1 &&
    starts[parts] === total &&
    starts.every((start, at) =>
      at === 0 ? start === 0 : start > starts[at - 1],
    )
  );
}

export function isSoundKernel(state: unknown): boolean {
  const { data } = kernel.safeParse(state);
  if (!data) return false;
  const given = (state as typeof data).params;
  const {
    latitudes,
    longitudes,
    clocks,
    clockStarts,
    cellSites,
    cellStarts,
    days,
    values,
    firstDay,
    lastDay,
  } = data.readings;
  return (
    Object.keys(data.params).every((key) => key in given) &&
    latitudes.length === longitudes.length &&
    values.length > 0 &&
    values.length === days.length &&
    ascends(clocks) &&
    clocks.every((clock) => clock >= 0 && clock < MS_PER_DAY) &&
    divides(clockStarts, clocks.length, cellSites.length) &&
    divides(cellStarts, cellSites.length, days.length) &&
    days.every((each) => each >= firstDay && each <= lastDay) &&
    cellSites.every(
      (site, cell) =>
        site >= 0 &&
        site < latitudes.length &&
        ascends(days, cellStarts[cell], cellStarts[cell + 1]),
    )
  );
}
