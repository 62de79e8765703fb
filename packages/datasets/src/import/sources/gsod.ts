import { MARKED_MISSING } from "../values/missing.js";
import type { Source } from "./source.js";
import { OWN_POSITION, fromFahrenheit, fromKnots, fromMiles } from "./units.js";

/** NOAA's Global Surface Summary of the Day, as CSV or as the older .op files. */
export const gsod: Source = {
  format: "gsod",
  title: "NOAA GSOD",
  signatures: [
    { names: ["station", "date", "temp", "dewp", "mxspd", "frshtt"] },
  ],
  records: {
    title: "GSOD",
    header: /^STN--- WBAN {3}YEARMODA {4}TEMP /,
    pattern: /^\w{6} \d{5} {2}\d{8} .{109}\d{6}$/,
    // The header names neither the counts nor the flags. They get the names that the CSV form has.
    fields: {
      "STN---": 6,
      WBAN: 12,
      YEARMODA: 22,
      TEMP: 30,
      TEMP_ATTRIBUTES: 33,
      DEWP: 41,
      DEWP_ATTRIBUTES: 44,
      SLP: 52,
      SLP_ATTRIBUTES: 55,
      STP: 63,
      STP_ATTRIBUTES: 66,
      VISIB: 73,
      VISIB_ATTRIBUTES: 76,
      WDSP: 83,
      WDSP_ATTRIBUTES: 86,
      MXSPD: 93,
      GUST: 100,
      MAX: 108,
      MAX_ATTRIBUTES: 109,
      MIN: 116,
      MIN_ATTRIBUTES: 117,
      PRCP: 123,
      PRCP_ATTRIBUTES: 124,
      SNDP: 130,
      FRSHTT: 138,
    },
  },
  columns: [
    { name: "station|stn---|wban|name|frshtt", type: "text" },
    { name: "date|yearmoda", type: "time" },
    { name: "latitude|longitude", type: "number" },
    { name: "elevation", type: "number", missing: [-999.9, -999] },
    { name: "temp|dewp|slp|max|min", type: "number", missing: [9999.9] },
    // The CSV form drops the thousands of the station pressure.
    {
      name: "stp",
      type: "number",
      missing: [9999.9],
      spelling: "no thousands",
    },
    { name: "visib|wdsp|mxspd|gust|sndp", type: "number", missing: [999.9] },
    { name: "prcp", type: "number", missing: [99.99] },
    { name: "(max|min|prcp)_attributes", type: "text", isFlag: true },
    { name: ".*_attributes", isFlag: true },
  ],
  // That makes its code 999.9, which is a real pressure too. The count of readings tells which.
  checks: [
    {
      name: "stp",
      when: { stp_attributes: String.raw`0(\.0)?` },
      reason: MARKED_MISSING,
    },
  ],
  station: [["station"], ["stn---", "wban"]],
  time: [{ date: "date" }, { date: "yearmoda" }],
  standard: {
    ...OWN_POSITION,
    temperature: [{ name: "temp", convert: fromFahrenheit }],
    dew_point: [{ name: "dewp", convert: fromFahrenheit }],
    sea_level_pressure: [{ name: "slp" }],
    wind_speed: [{ name: "wdsp", convert: fromKnots }],
    visibility: [{ name: "visib", convert: fromMiles }],
  },
};
