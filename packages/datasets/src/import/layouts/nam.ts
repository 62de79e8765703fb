import type { ReadOptions } from "@gridfold/spec";
import { sqlMatches } from "../sql.js";
import { columnNamed, type Column } from "../unite.js";
import { GEOHASH_PATTERN, sqlGeohashCentre } from "./geohash.js";
import type { Input, Layout } from "./layout.js";
import { carriedInputs, carriedOutputs } from "./plain.js";
import { STATION_COLUMNS, stationOutputs } from "./roles.js";

/**
 * NAM as station data, with each point of the model's grid for a station. The files' own columns
 * follow unchanged, except where they have the name of a leading one.
 */
export function namLayout(columns: Column[], options: ReadOptions): Layout {
  const inputFor = (
    name: string,
    demand: Input["demand"],
    ...headers: string[]
  ): Input | undefined => {
    const column = headers
      .map((header) => columnNamed(columns, header))
      .find(Boolean);
    return column && { column, name, demand };
  };
  const geohash = inputFor("station", "text", "geohash");
  const time = inputFor("time", "time", "timestamp", "time");
  const height = inputFor("elevation", "number", "geopotential_height_surface");
  const kelvin = inputFor(
    "temperature",
    "number",
    "temperature_surface",
    "temperature",
  );

  const own = [geohash, time, height, kelvin].filter(
    (input) => input !== undefined,
  );
  const replaced = own.filter(({ name, column }) => name === column.name);
  const carried = carriedInputs(columns, replaced, STATION_COLUMNS, {
    options,
  }).map((input): Input =>
    input.column === geohash?.column ? { ...input, demand: "text" } : input,
  );
  return {
    inputs: [...own, ...carried],
    outputs: (valueOf, tally) => {
      const station = geohash && valueOf(geohash).sql;
      const [latitude, longitude] = (["latitude", "longitude"] as const).map(
        (axis) => {
          if (!station) return undefined;
          const invalid = {
            reason: "not a geohash",
            condition: `NOT ${sqlMatches(station, GEOHASH_PATTERN)}`,
          };
          return tally.emptyIfFor(axis)(
            [invalid],
            sqlGeohashCentre(station, axis),
          );
        },
      );
      const leading = stationOutputs({
        station,
        time: time && valueOf(time).sql,
        latitude,
        longitude,
        elevation: height && valueOf(height).sql,
        // The files have at most five decimals, so rounding removes only the subtraction's noise.
        temperature: kelvin && `round(${valueOf(kelvin).sql} - 273.15, 8)`,
      });
      return [...leading, ...carriedOutputs(carried, valueOf)];
    },
  };
}
