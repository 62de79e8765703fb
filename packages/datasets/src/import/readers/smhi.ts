import type { Format } from "../context.js";
import { columnKinds } from "../text/cell-kind.js";
import type { Row } from "../text/rows.js";

/** The layouts in which SMHI's archive is handed out with no header. */
const LAYOUTS: { format: Format; names: string[]; kinds: RegExp }[] = [
  {
    format: "smhi",
    names: ["station", "date", "time", "temperature", "quality"],
    kinds: /^number date clock (number|none) (word|none)$/,
  },
  {
    format: "smhi",
    names: ["station", "date", "time", "temperature"],
    kinds: /^number date clock number$/,
  },
  {
    // On its own, a list of stations is an ordinary table.
    format: "csv",
    names: [
      "station_number",
      "station_name",
      "measurement_height",
      "latitude",
      "longitude",
      "readings_from",
      "readings_to",
      "elevation",
    ],
    kinds:
      /^number (word|none) (number|none) number number (date|none) (date|none) (number|none)$/,
  },
];

/** The columns of a table with no header, if it looks like SMHI's readings or stations. */
export function smhiNames(
  rows: Row[],
  width: number,
  isForced: boolean,
): { format: Format; names: string[] } | undefined {
  return LAYOUTS.find(
    ({ names, kinds }) =>
      names.length === width &&
      (isForced || kinds.test(columnKinds(rows, width).join(" "))),
  );
}
