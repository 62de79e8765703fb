import type { Conversion, Source } from "./source.js";
import { fromTenths, unlessCalm } from "./units.js";

/** The lower end of a class of visibility: steps of 100 m, then of 1 km, then of 5 km. */
const fromVisibilityClass: Conversion = (code) => `CASE
  WHEN ${code} <= 50 THEN 100 * ${code}
  WHEN ${code} BETWEEN 56 AND 80 THEN 1000 * (${code} - 50)
  WHEN ${code} BETWEEN 81 AND 89 THEN least(5000 * (${code} - 74), 70000)
END`;

const STATION = "(# ?)?stn";

/** The daily and hourly files of the Royal Netherlands Meteorological Institute. */
export const knmi: Source = {
  format: "knmi",
  title: "KNMI station data",
  // A table that has lost both the mark and the legend may have been changed to other units too.
  signatures: [
    { names: ["# ?stn", "yyyymmdd"] },
    { names: ["stn", "yyyymmdd"], preamble: /YYYYMMDD/ },
  ],
  columns: [
    { name: STATION, rename: "STN", type: "text" },
    { name: "yyyymmdd", type: "time" },
    { name: "ix", isFlag: true },
    // A variable wind.
    { name: "dd", type: "number", missing: [990] },
    { name: "sq|rh|rhx", type: "number", spelling: "trace as -1" },
    { name: String.raw`[a-z][a-z\d]{0,4}`, type: "number" },
  ],
  places: {
    in: "preamble",
    pattern:
      /^#? *(?<station>\d{3}):? +(?<longitude>-?\d+\.\d+) +(?<latitude>-?\d+\.\d+) +(?<elevation>-?\d+\.\d+)?/gm,
    by: { station: STATION },
  },
  station: [[STATION]],
  // Hours run from 1 to 24, and each is the end of its period.
  time: [{ date: "yyyymmdd", hour: "hh?" }, { date: "yyyymmdd" }],
  standard: {
    temperature: ["t", "tg"].map((name) => ({ name, convert: fromTenths })),
    dew_point: [{ name: "td", convert: fromTenths }],
    sea_level_pressure: ["p", "pg"].map((name) => ({
      name,
      convert: fromTenths,
    })),
    wind_direction: ["dd", "ddvec"].map((name) => ({
      name,
      convert: unlessCalm,
    })),
    wind_speed: ["ff", "fh", "fg"].map((name) => ({
      name,
      convert: fromTenths,
    })),
    visibility: [{ name: "vv", convert: fromVisibilityClass }],
  },
};
