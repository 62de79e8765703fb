import { ERRONEOUS } from "../values/missing.js";
import type { Origin, Source } from "./source.js";
import { OWN_POSITION } from "./units.js";

const MEASURED = [
  "temperature|dew_point_temperature|wet_bulb_temperature|relative_humidity",
  "station_level_pressure|sea_level_pressure|altimeter|pressure_3hr_change",
  String.raw`wind_direction|wind_speed|wind_gust|precipitation(_\d+_(hour|minute))?|snow_depth`,
  String.raw`visibility|ceiling_height|sky_\w*baseht(_\d)?`,
].join("|");

/** The variables that NOAA checks itself. */
const CHECKED = String.raw`(dew_point_)?temperature|\w+_level_pressure|wind_(direction|speed)`;

/** The sources that kept the quality codes of ISD. Among them, U and C mean edited and valid. */
const LEGACY_SOURCES = "313|314|315|322|335|343|344|346";

/** As in ISD, a sky with no ceiling has one at this height. */
const NO_CEILING = 22000;

const layers = [1, 2, 3].map((layer): Origin => ({
  name: `sky_cover_baseht_${layer}`,
  when: { [`sky_cover_${layer}`]: "(BKN|OVC|VV).*" },
}));

/** NOAA's Global Historical Climatology Network, hourly: versions 1.0 and 1.1, by station or by year. */
export const ghcnh: Source = {
  format: "ghcnh",
  title: "NOAA GHCNh",
  signatures: [
    { names: ["station(_id)?", "date|year", `(${MEASURED})_quality_code`] },
  ],
  columns: [
    { name: "station(_id|_name)?", type: "text" },
    { name: "date", type: "time" },
    { name: "year|month|day|hour|minute|latitude|longitude", type: "number" },
    { name: "elevation", type: "number", missing: [-999.9, -999] },
    { name: "wind_direction", type: "number", missing: [999, -9999] },
    { name: MEASURED, type: "number", missing: [-9999] },
    {
      name: String.raw`\w+_(code|report_type|source_station_id)|rem(arks)?`,
      type: "text",
      isFlag: true,
    },
    { name: String.raw`(pres_wx|sky)_\w+`, type: "text" },
  ],
  // Suspect values stay. So does one with a 5: that means good, or else that it is removed already.
  checks: [
    {
      name: MEASURED,
      when: { "$&_quality_code": "[37](-.*)?" },
      reason: ERRONEOUS,
    },
    // A letter is one of NOAA's own checks that failed. Version 1.0 wrote most of them as capitals.
    {
      name: MEASURED,
      when: { "$&_quality_code": "[a-z]{1,4}" },
      unless: { "$&_source_code": "382" },
      reason: ERRONEOUS,
    },
    {
      name: CHECKED,
      when: { "$&_quality_code": "[LFDWKTSVNEH]" },
      reason: ERRONEOUS,
    },
    {
      name: CHECKED,
      when: { "$&_quality_code": "[UC]" },
      unless: { "$&_source_code": LEGACY_SOURCES },
      reason: ERRONEOUS,
    },
    {
      name: "precipitation",
      when: { "$&_quality_code": "[QXNYKGOZMD]", "$&_source_code": "382" },
      reason: ERRONEOUS,
    },
  ],
  station: [["station(_id)?"]],
  time: [
    { date: "date" },
    {
      year: "year",
      month: "month",
      day: "day",
      hour: "hour",
      minute: "minute",
    },
  ],
  // The others have their standard names already. Visibility has too, but is in kilometres.
  standard: {
    ...OWN_POSITION,
    dew_point: [{ name: "dew_point_temperature" }],
    ceiling: [
      { name: "ceiling_height" },
      ...layers,
      {
        name: "sky_cover_baseht_1",
        when: { sky_cover_1: "(CLR|FEW|SCT).*" },
        convert: () => String(NO_CEILING),
      },
    ],
  },
};
