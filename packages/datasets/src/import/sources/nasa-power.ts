import type { Source } from "./source.js";
import { OWN_POSITION, fromKilopascals } from "./units.js";

/** NASA's Prediction of Worldwide Energy Resources: CSV for a point or a region. Each point is a station. */
export const nasaPower: Source = {
  format: "nasa-power",
  title: "NASA POWER",
  signatures: [{ names: ["year|parameter"], preamble: /-BEGIN HEADER-/ }],
  missing: [-999],
  columns: [
    { name: "parameter", type: "text" },
    { name: ".*", type: "number" },
  ],
  places: {
    in: "preamble",
    pattern:
      /latitude +(?<latitude>-?[\d.]+) +longitude +(?<longitude>-?[\d.]+)(?:[^=]*= *(?<elevation>-?[\d.]+) meters)?/gi,
  },
  station: [["lat(itude)?", "lon(gitude)?"]],
  stationJoiner: " ",
  time: [
    { year: "year", month: "mo", day: "dy", hour: "hr" },
    { year: "year", month: "mo", day: "dy" },
    { year: "year", dayOfYear: "doy" },
  ],
  timeNote: { text: "local solar time", unless: / in UTC/ },
  standard: {
    ...OWN_POSITION,
    temperature: [{ name: "t2m" }],
    dew_point: [{ name: "t2mdew" }],
    sea_level_pressure: [{ name: "slp", convert: fromKilopascals }],
    wind_direction: [{ name: "wd10m" }],
    wind_speed: [{ name: "ws10m" }],
  },
};
