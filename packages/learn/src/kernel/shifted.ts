import {
  clockExponent,
  dayExponent,
  distanceExponent,
  type KernelParams,
} from "./exponents.js";
import { forEachCell, type Query, type Readings } from "./readings.js";

export interface Estimate {
  value: number;
  /** (Σw)² / Σw² */
  effectiveReadings: number;
}

/** A reading this far behind the heaviest weighs under 1e-30 of it, and is skipped. */
const NEGLIGIBLE = 69.1;

/**
 * The slow path, for when all weights are too small for doubles. It divides them by the largest,
 * by taking the least exponent off them all. The query must have some history.
 */
export function estimateShifted(
  readings: Readings,
  params: KernelParams,
  query: Query,
  angles: Float64Array,
): Estimate {
  const { days, values } = readings;
  const isProduct = params.combine === "product";
  const dayExponentOf = (reading: number) =>
    dayExponent(Math.abs(days[reading] - query.day), params);

  // With absolute days, each reading before the query is lighter than the one after it.
  const fades = (reading: number) =>
    isProduct &&
    params.dayDistance === "absolute" &&
    days[reading] <= query.day;

  let least = Infinity;
  forEachCell(readings, query.cutoff, (site, clock, start, end) => {
    const place = distanceExponent(angles[site], params);
    const hour = clockExponent(clock, query.clock, params);
    if (isProduct && place + hour >= least) return;
    for (let reading = end - 1; reading >= start; reading--) {
      const day = dayExponentOf(reading);
      least = Math.min(
        least,
        isProduct ? place + hour + day : Math.min(place, hour, day),
      );
      if (fades(reading)) break;
    }
  });

  const shifted = (exponent: number) =>
    exponent - least > NEGLIGIBLE ? 0 : Math.exp(least - exponent);
  let weighted = 0;
  let total = 0;
  let squares = 0;
  forEachCell(readings, query.cutoff, (site, clock, start, end) => {
    const place = distanceExponent(angles[site], params);
    const hour = clockExponent(clock, query.clock, params);
    if (isProduct && place + hour - least > NEGLIGIBLE) return;
    for (let reading = end - 1; reading >= start; reading--) {
      const day = dayExponentOf(reading);
      const weight = isProduct
        ? shifted(place + hour + day)
        : shifted(place) + shifted(hour) + shifted(day);
      if (weight === 0 && fades(reading)) break;
      weighted += weight * values[reading];
      total += weight;
      squares += weight * weight;
    }
  });
  return {
    value: weighted / total,
    effectiveReadings: (total * total) / squares,
  };
}
