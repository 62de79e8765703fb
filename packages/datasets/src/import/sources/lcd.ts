import type { Conversion, Origin, Source } from "./source.js";
import {
  OWN_POSITION,
  fromFahrenheit,
  fromInchesOfMercury,
  fromKilometres,
  fromMiles,
  fromMilesPerHour,
  unlessCalm,
} from "./units.js";

/** Both versions have the same names. Version 2 is metric, and its station ids start with a country. */
function byVersion(
  name: string,
  imperial: Conversion,
  metric?: Conversion,
): Origin[] {
  return [
    { name, convert: metric, when: { station: "[A-Z]{2}.*" } },
    { name, convert: imperial, when: { station: String.raw`.?\d.*|WBAN:.*` } },
  ];
}

/** NOAA's Local Climatological Data, versions 1 and 2. */
export const lcd: Source = {
  format: "lcd",
  title: "NOAA LCD",
  signatures: [{ names: ["station", "date", "report_type", "hourly[a-z]+"] }],
  columns: [
    { name: "station|name", type: "text" },
    { name: "date", type: "time" },
    { name: "latitude|longitude|elevation|sunrise|sunset", type: "number" },
    {
      name: "report_type|source|rem|backup.*|.*(date|time)\\d*",
      type: "text",
      isFlag: true,
    },
    { name: ".*(weather|weathertype|skyconditions)", type: "text" },
    {
      name: "(hourly|daily|monthly|normals|shortduration|cooling|heating).*",
      type: "number",
      missing: ["M", "*", "VRB"],
      spelling: "trace as T",
    },
  ],
  station: [["station"]],
  time: [{ date: "date" }],
  timeNote: { text: "the station's local standard time" },
  standard: {
    ...OWN_POSITION,
    temperature: byVersion("HourlyDryBulbTemperature", fromFahrenheit),
    dew_point: byVersion("HourlyDewPointTemperature", fromFahrenheit),
    sea_level_pressure: byVersion(
      "HourlySeaLevelPressure",
      fromInchesOfMercury,
    ),
    wind_direction: [{ name: "HourlyWindDirection", convert: unlessCalm }],
    wind_speed: byVersion("HourlyWindSpeed", fromMilesPerHour),
    visibility: byVersion("HourlyVisibility", fromMiles, fromKilometres),
  },
};
