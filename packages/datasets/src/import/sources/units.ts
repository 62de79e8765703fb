import type { Conversion, Source } from "./source.js";

/** Rounding removes only the noise of the arithmetic. */
function times(factor: number): Conversion {
  return (value) => `round(${value} * ${factor}, 6)`;
}

export const fromTenths = times(0.1);
export const fromKilometres = times(1000);
export const fromMiles = times(1609.344);
export const fromKnots = times(1852 / 3600);
export const fromMilesPerHour = times(0.44704);
export const fromInchesOfMercury = times(33.8639);
export const fromKilopascals = times(10);
export const fromFahrenheit: Conversion = (value) =>
  `round((${value} - 32) / 1.8, 6)`;

/** North is 360. A calm, written as 0, has no direction. */
export const unlessCalm: Conversion = (value) => `nullif(${value}, 0)`;

/** For a source whose rows have their own position. */
export const OWN_POSITION: Source["standard"] = {
  latitude: [{ name: "lat(itude)?" }],
  longitude: [{ name: "lon(gitude)?" }],
  elevation: [{ name: "elevation" }],
};
