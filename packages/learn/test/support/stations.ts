import { withDefaults } from "@gridfold/spec";
import fc from "fast-check";
import { numbers, uniformFrom } from "./tables.js";

export const DAY = 86_400_000;
export const START = Date.UTC(1968, 0, 1);

/** Simulated readings on both sides of 1970, with shared places and times, and odd minutes. */
export function simulateReadings(seed, count, days = 1500) {
  const random = uniformFrom(seed);
  const sites = Array.from({ length: 9 }, () => [
    55 + 5 * random(),
    177 + 6 * random(),
  ]);
  const clocks = [0, 6, 12, 12.5, 18, 23.85];
  const pick = (list) => list[Math.floor(random() * list.length)];
  return Array.from({ length: count }, () => {
    const [latitude, east] = pick(sites);
    // Days four years apart share their sums.
    const time =
      START +
      (Math.floor(random() * days) + pick([0, 0, 1461, 2922])) * DAY +
      Math.round(pick(clocks) * 3_600_000);
    return {
      latitude,
      longitude: east > 180 ? east - 360 : east,
      time,
      y: 30 * random() - 10,
    };
  });
}

export function columnsOf(readings) {
  return ["latitude", "longitude", "time", "y"].map((name) => ({
    ...numbers(
      name,
      readings.map((reading) => reading[name]),
    ),
    type: name === "time" ? "time" : "number",
  }));
}

export const anyReadings = fc
  .tuple(fc.nat(), fc.integer({ min: 10, max: 150 }), fc.constantFrom(3, 1500))
  .map(([seed, count, days]) => simulateReadings(seed, count, days));

/** The definition, as a loop over readings. A query has a `day`, an `hour` and a `cutoff`. */
export function plainKernel(readings, given, query) {
  const params = withDefaults("kernel", given);
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const history = readings.filter(({ time }) => time < query.cutoff);
  const terms = history.map(({ latitude, longitude, time }) => {
    const haversine =
      Math.sin(radians(latitude - query.latitude) / 2) ** 2 +
      Math.cos(radians(latitude)) *
        Math.cos(radians(query.latitude)) *
        Math.sin(radians(longitude - query.longitude) / 2) ** 2;
    const km = 2 * params.earthRadiusKm * Math.asin(Math.sqrt(haversine));
    const day = Math.floor(time / DAY);
    const daysApart = Math.abs(day - query.day);
    const days =
      params.dayDistance === "absolute"
        ? daysApart
        : Math.min(daysApart % 365.25, 365.25 - (daysApart % 365.25));
    const hoursApart = Math.abs((time - day * DAY) / 3_600_000 - query.hour);
    const hours =
      params.hourDistance === "absolute"
        ? hoursApart
        : Math.min(hoursApart, 24 - hoursApart);
    const exponents = [
      km / params.hDistanceKm,
      days / params.hDays,
      hours / params.hHours,
    ].map((ratio) => ratio ** 2 / 2);
    return params.combine === "sum"
      ? exponents
      : [exponents[0] + exponents[1] + exponents[2]];
  });
  const least = Math.min(...terms.flat());
  const weights = terms.map((exponents) =>
    exponents.reduce((sum, exponent) => sum + Math.exp(least - exponent), 0),
  );
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return {
    value:
      weights.reduce((sum, weight, at) => sum + weight * history[at].y, 0) /
      total,
    effectiveReadings:
      total ** 2 / weights.reduce((sum, weight) => sum + weight ** 2, 0),
    count: history.length,
  };
}
