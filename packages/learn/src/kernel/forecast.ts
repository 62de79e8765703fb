import {
  cutoffOf,
  momentOf,
  MS_PER_DAY,
  parseTime,
  type ForecastRequest,
} from "@gridfold/spec";
import {
  clockExponent,
  dayExponent,
  distanceExponent,
  LEAST_TRUSTED_WEIGHT,
  siteAngles,
  weightOf,
  type KernelParams,
} from "./exponents.js";
import { forEachCell, type Readings } from "./readings.js";
import { estimateShifted, type Estimate } from "./shifted.js";

/** Over some readings of one cell, with k the day kernel: Σ1, Σy, Σk, Σk·y and Σk². */
interface CellSums {
  end: number;
  count: number;
  values: number;
  weights: number;
  weighted: number;
  squares: number;
}

/** Carries a cell's sums on to the reading before `end`. */
function extend(
  sums: CellSums,
  end: number,
  readings: Readings,
  day: number,
  dayWeights: Float64Array,
): void {
  const { days, values: targets } = readings;
  let { values, weights, weighted, squares } = sums;
  for (let reading = sums.end; reading < end; reading++) {
    const weight = dayWeights[day - days[reading]];
    values += targets[reading];
    weights += weight;
    weighted += weight * targets[reading];
    squares += weight * weight;
  }
  Object.assign(sums, {
    end,
    count: sums.count + end - sums.end,
    values,
    weights,
    weighted,
    squares,
  });
}

/**
 * The hours of a date differ only in their clock kernel and in a few last readings, so the
 * readings are gone through once, however many hours are asked. Each must have some history.
 */
export function forecastKernel(
  readings: Readings,
  params: KernelParams,
  request: ForecastRequest,
): Estimate[] {
  const midnight = parseTime(request.date);
  const day = midnight / MS_PER_DAY;
  const angles = siteAngles(readings, request);
  const siteWeights = angles.map((angle) =>
    weightOf(distanceExponent(angle, params)),
  );
  const dayWeights = Float64Array.from(
    { length: day - readings.firstDay + 1 },
    (_, apart) => weightOf(dayExponent(apart, params)),
  );
  const cells = new Map<number, CellSums>();

  function estimate(hour: number): Estimate {
    const query = {
      ...request,
      day,
      clock: momentOf(request, hour) - midnight,
      cutoff: cutoffOf(request, hour),
    };
    let weighted = 0;
    let total = 0;
    let squares = 0;
    forEachCell(readings, query.cutoff, (site, clock, start, end) => {
      const sums = cells.get(start) ?? {
        end: start,
        count: 0,
        values: 0,
        weights: 0,
        weighted: 0,
        squares: 0,
      };
      cells.set(start, sums);
      if (end > sums.end) extend(sums, end, readings, day, dayWeights);
      // Within a cell, every weight is `constant + factor × k`.
      const hourWeight = weightOf(clockExponent(clock, query.clock, params));
      const constant =
        params.combine === "sum" ? siteWeights[site] + hourWeight : 0;
      const factor =
        params.combine === "sum" ? 1 : siteWeights[site] * hourWeight;
      weighted += constant * sums.values + factor * sums.weighted;
      total += constant * sums.count + factor * sums.weights;
      squares +=
        constant * (constant * sums.count + 2 * factor * sums.weights) +
        factor * factor * sums.squares;
    });
    if (total < LEAST_TRUSTED_WEIGHT) {
      return estimateShifted(readings, params, query, angles);
    }
    return {
      value: weighted / total,
      effectiveReadings: (total * total) / squares,
    };
  }

  const ascending = request.hours.toSorted((a, b) => a - b);
  const estimates = ascending.map(estimate);
  return request.hours.map((hour) => estimates[ascending.indexOf(hour)]);
}
