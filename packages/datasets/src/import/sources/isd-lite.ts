import { ISD_LITE_NAME } from "./file-names.js";
import type { Source } from "./source.js";
import { fromTenths, unlessCalm } from "./units.js";

const ENDS = [4, 7, 10, 13, 19, 25, 31, 37, 43, 49, 55, 61];

/** NOAA's hourly extract of ISD. It has no header, so its columns are numbered as any such file's. */
export const isdLite: Source = {
  format: "isd-lite",
  title: "NOAA ISD-Lite",
  signatures: [],
  records: {
    title: "ISD-Lite",
    pattern: /^\d{4} [01]\d [0-3]\d [0-2]\d( [ \d-]{4}\d){8}$/,
    fields: Object.fromEntries(
      ENDS.map((end, at) => [`column_${at + 1}`, end]),
    ),
  },
  missing: [-9999],
  columns: [
    { name: "column_1[12]", type: "number", spelling: "trace as -1" },
    { name: ".*", type: "number" },
  ],
  places: { in: "file name", pattern: ISD_LITE_NAME },
  station: [["station"]],
  time: [
    { year: "column_1", month: "column_2", day: "column_3", hour: "column_4" },
  ],
  standard: {
    temperature: [{ name: "column_5", convert: fromTenths }],
    dew_point: [{ name: "column_6", convert: fromTenths }],
    sea_level_pressure: [{ name: "column_7", convert: fromTenths }],
    wind_direction: [{ name: "column_8", convert: unlessCalm }],
    wind_speed: [{ name: "column_9", convert: fromTenths }],
  },
};
