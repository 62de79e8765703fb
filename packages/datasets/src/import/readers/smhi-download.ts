import { counted, quote } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import { refuseAt, refuseFile, type Part } from "../part.js";
import { namedFields, type Table } from "../table.js";
import { readRows, type Row } from "../text/rows.js";
import { copyRows } from "./csv-scan.js";

const TRANSLATIONS = new Map([
  ["datum", "date"],
  ["representativt dygn", "date"],
  ["tid (utc)", "time"],
  ["lufttemperatur", "temperature"],
  ["kvalitet", "quality"],
]);

/** Where a station stood between two instants, both included. */
interface Period {
  from: string;
  to: string;
  position: string[];
}

interface Preamble {
  station: string;
  periods: Period[];
  /** Of the readings. The notes beside them are left out. */
  names: string[];
}

export function isSmhiDownload(sample: Row[]): boolean {
  return (
    startsWith(sample[0], "stationsnamn") &&
    sample.some((row) => startsWith(row, "parameternamn"))
  );
}

/** Reads a download from SMHI's open data. Each reading gets the position in force at its time. */
export function readSmhiDownload(
  part: Part,
  delimiter: string,
  context: ImportContext,
): Table {
  const rows = readRows(part, delimiter);
  const { station, periods, names } = readPreamble(rows, part);
  const [dateAt, timeAt] = [names.indexOf("date"), names.indexOf("time")];
  let unplaced = 0;

  function* placed(): Generator<Row> {
    for (const { number, cells } of rows) {
      // The notes can run on below the last reading.
      if (cells.slice(0, names.length).every((cell) => cell === "")) continue;
      if (cells.length < names.length) {
        throw refuseAt(
          part,
          `line ${number}`,
          "the reading is cut short. Download the file again.",
        );
      }
      // A daily value has no time of day. Noon places it.
      const instant = sortableInstant(
        `${cells[dateAt]} ${cells[timeAt] ?? "12:00"}`,
        part,
        number,
      );
      const period = periods.findLast(
        ({ from, to }) => from <= instant && instant <= to,
      );
      if (!period) unplaced += 1;
      yield {
        number,
        cells: [station, ...(period?.position ?? ["", "", ""]), ...cells],
      };
    }
  }

  const fields = namedFields([
    "station",
    "latitude",
    "longitude",
    "elevation",
    ...names,
  ]);
  const copy = copyRows(
    placed(),
    fields.length,
    { part, unit: "line" },
    context,
  );
  if (unplaced > 0) {
    context.warnings.add(
      "unplaced",
      `${part.label} lists no position of station ${quote(station)} for the time of ${counted(unplaced, "reading")}. Their position is empty.`,
    );
  }
  return { ...copy, format: "smhi", fields };
}

/** Reads up to the header of the readings. Each block of the preamble has a header of its own. */
function readPreamble(rows: Iterator<Row>, part: Part): Preamble {
  let station = "";
  const periods: Period[] = [];
  let block: Row | undefined;
  for (let next = rows.next(); !next.done; next = rows.next()) {
    const row = next.value;
    if (startsWith(row, "datum") || startsWith(row, "från datum")) {
      const end = row.cells.indexOf("");
      const names = row.cells
        .slice(0, end < 0 ? undefined : end)
        .map((name) => TRANSLATIONS.get(name.toLowerCase()) ?? name);
      if (!station || !names.includes("date")) break;
      return { station, periods, names };
    }
    const valueUnder = (heading: RegExp) =>
      row.cells[block?.cells.findIndex((cell) => heading.test(cell)) ?? -1] ??
      "";
    if (
      ["stationsnamn", "parameternamn", "tidsperiod"].some((word) =>
        startsWith(row, word),
      )
    ) {
      block = row;
    } else if (startsWith(block, "stationsnamn")) {
      station = valueUnder(/nummer/i);
    } else if (startsWith(block, "tidsperiod")) {
      periods.push({
        from: sortableInstant(valueUnder(/fr\.o\.m/i), part, row.number),
        to: sortableInstant(valueUnder(/t\.o\.m/i), part, row.number),
        position: [/^latitud/i, /^longitud/i, /^höjd/i].map(valueUnder),
      });
    }
  }
  throw refuseFile(
    part,
    "starts like a download from SMHI, but has no station number or no readings by hour or by day. Download it again.",
  );
}

function startsWith(row: Row | undefined, words: string): boolean {
  return row?.cells[0]?.toLowerCase().startsWith(words) === true;
}

/** To the minute, in a form whose order as text is its order in time. */
function sortableInstant(text: string, part: Part, line: number): string {
  const match = /^(\d{4}-\d\d-\d\d)[T ](\d\d?:\d\d)/.exec(text);
  if (match?.[2]) return `${match[1]} ${match[2].padStart(5, "0")}`;
  throw refuseAt(
    part,
    `line ${line}`,
    `${quote(text)} is not a time as SMHI writes it. Upload the download as it came.`,
  );
}
