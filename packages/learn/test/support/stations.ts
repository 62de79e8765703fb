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

/** What no parameter changes: how far each earlier reading is from a `day`, an `hour` and a place. */
export function historyOf(readings, query) {
  const radians = (degrees) => (degrees * Math.PI) / 180;
  return readings
    .filter(({ time }) => time < query.cutoff)
    .map(({ latitude, longitude, time, y }) => {
      const haversine =
        Math.sin(radians(latitude - query.latitude) / 2) ** 2 +
        Math.cos(radians(latitude)) *
          Math.cos(radians(query.latitude)) *
          Math.sin(radians(longitude - query.longitude) / 2) ** 2;
      const day = Math.floor(time / DAY);
      return {
        angle: 2 * Math.asin(Math.sqrt(haversine)),
        daysApart: Math.abs(day - query.day),
        hoursApart: Math.abs((time - day * DAY) / 3_600_000 - query.hour),
        y,
      };
    });
}

/** The definition, as a loop over a history. `params` must have their defaults. */
export function plainKernel(history, params) {
  const exponentOf = (apart, width) => (apart / width) ** 2 / 2;
  let least = Infinity;
  const terms = history.map(({ angle, daysApart, hoursApart }) => {
    const inYear = daysApart % 365.25;
    const place = exponentOf(params.earthRadiusKm * angle, params.hDistanceKm);
    const day = exponentOf(
      params.dayDistance === "absolute"
        ? daysApart
        : Math.min(inYear, 365.25 - inYear),
      params.hDays,
    );
    const hour = exponentOf(
      params.hourDistance === "absolute"
        ? hoursApart
        : Math.min(hoursApart, 24 - hoursApart),
      params.hHours,
    );
    const exponents =
      params.combine === "sum" ? [place, day, hour] : [place + day + hour];
    for (const exponent of exponents) least = Math.min(least, exponent);
    return exponents;
  });
  let [weighted, total, squares] = [0, 0, 0];
  terms.forEach((exponents, at) => {
    let weight = 0;
    for (const exponent of exponents) weight += Math.exp(least - exponent);
    weighted += weight * history[at].y;
    total += weight;
    squares += weight ** 2;
  });
  return { value: weighted / total, effectiveReadings: total ** 2 / squares };
}
