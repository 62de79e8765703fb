import type { Source } from "./source.js";
import { unlessCalm } from "./units.js";

/** The station files (produkt_*.txt) of the Deutscher Wetterdienst, from ten minutes to a year. */
export const dwd: Source = {
  format: "dwd",
  title: "DWD station data",
  signatures: [{ names: ["stations_id", "mess_datum(_beginn)?"] }],
  missing: [-999],
  columns: [
    { name: "stations_id", type: "text" },
    { name: "mess_datum(_beginn|_ende|_woz)?", type: "time" },
    { name: "qn(_.*)?|qualitaets_.*|struktur_version|eor|.*_i", isFlag: true },
    // A variable wind, and a sky that could not be seen.
    { name: "d|dd|dd_10|dx_10", type: "number", missing: [990] },
    { name: "v_n", type: "number", missing: [-1] },
  ],
  places: {
    in: "companion",
    pattern:
      /^ *(?<station>\d+); *(?<elevation>[-\d.]*); *(?<latitude>[-\d.]+); *(?<longitude>[-\d.]+);(?<from>\d{8}); *(?<to>\d{8})?/gm,
    by: { station: "stations_id", date: "mess_datum(_beginn)?" },
  },
  station: [["stations_id"]],
  listedDigits: 5,
  time: [{ date: "mess_datum" }, { date: "mess_datum_beginn" }],
  standard: {
    temperature: [
      "tt_tu",
      "tt_10",
      "tt",
      "tt_std",
      "tmk",
      "mo_tt",
      "ja_tt",
    ].map((name) => ({ name })),
    dew_point: ["td", "td_10", "td_std"].map((name) => ({ name })),
    sea_level_pressure: [{ name: "p" }],
    wind_direction: ["d", "dd", "dd_10"].map((name) => ({
      name,
      convert: unlessCalm,
    })),
    wind_speed: ["f", "ff", "ff_10", "fm"].map((name) => ({ name })),
    visibility: [{ name: "v_vv" }],
  },
};
