import type { ImportContext } from "../context.js";
import { readBytes, refuseAt, sizeOf, type Part } from "../part.js";
import {
  namedFields,
  selectFields,
  sqlField,
  type Field,
  type Table,
} from "../table.js";
import { filledLines, itemAt } from "../text/lines.js";
import { readRows } from "../text/rows.js";
import { copyRows, sqlFields, sqlReadCsv } from "./csv-scan.js";
import { ISD_POSITION, ISD_QUANTITIES, qualityOf } from "./isd-fields.js";

/** Every raw record has this many characters before its optional sections. */
const MANDATORY_LENGTH = 105;
const RAW_START = /^\d{4}[\dA-Z]{6}\d{17}.[-+]\d{5}[-+]\d{6}/;

/** The columns with which NOAA starts every global-hourly file. The rest differ from file to file. */
const CSV_START =
  "STATION,DATE,SOURCE,LATITUDE,LONGITUDE,ELEVATION,NAME,REPORT_TYPE,CALL_SIGN,QUALITY_CONTROL,WND,CIG,VIS,TMP,DEW,SLP";
const CSV_NAMES = CSV_START.split(",");
const CSV_PLAIN = ["STATION", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION"];

/** Both forms of ISD are cut into these fields, so that they can be mixed. */
const FIELDS: Field[] = [
  ...namedFields(["station", "time", ...ISD_POSITION.map(({ name }) => name)]),
  ...ISD_QUANTITIES.flatMap(({ name }): Field[] => [
    { name },
    { name: qualityOf(name), type: "text" },
  ]),
];

export function isRawIsd(head: string): boolean {
  return RAW_START.test(head.trimStart());
}

export function isIsdAsPublished(head: string): boolean {
  const start = head.slice(0, 2 * CSV_START.length).replaceAll('"', "");
  return (
    start.startsWith(CSV_START) &&
    /[,\r\n]/.test(start.charAt(CSV_START.length))
  );
}

/**
 * Reads a global-hourly CSV file by its leading columns alone. All such files then have the
 * same scan, whatever else they hold. `readAsTable` is the careful way.
 */
export function readIsdAsPublished(
  part: Part,
  readAsTable: () => Table,
): Table {
  // Told to ignore the rest of each row, DuckDB would not notice a download that was cut short.
  if (readBytes(part, 1, sizeOf(part) - 1).toString() !== "\n") {
    return readAsTable();
  }
  const dialect = {
    delimiter: ",",
    columns: sqlFields(CSV_NAMES.length),
    hasHeader: true,
    ignoresRest: true,
  };
  return cutIntoFields({
    part,
    format: "isd",
    fields: namedFields(CSV_NAMES),
    path: part.path,
    scan: (paths) =>
      `SELECT * FROM ${sqlReadCsv(paths, dialect)} WHERE f0 IS NOT NULL OR f1 IS NOT NULL`,
    place: (row) => `line ${itemAt(readRows(part, ","), row + 1).number}`,
    mend: readAsTable,
  });
}

export function hasIsdColumns(table: Table): boolean {
  const needed = [
    ...CSV_PLAIN,
    ...ISD_QUANTITIES.map(({ csv: [column] }) => column),
  ];
  return needed.every((column) => positionOf(column, table) >= 0);
}

/** Takes the values and their quality codes out of the compound columns of ISD's CSV form. */
export function cutIntoFields(table: Table): Table {
  const column = (name: string) =>
    `${sqlField(positionOf(name, table))}::VARCHAR`;
  const expressions = [
    ...CSV_PLAIN.map(column),
    ...ISD_QUANTITIES.flatMap(({ csv: [name, part] }) =>
      [part, part + 1].map(
        (each) => `string_split(${column(name)}, ',')[${each}]`,
      ),
    ),
  ];
  const { mend } = table;
  return {
    ...table,
    format: "isd",
    fields: FIELDS,
    delimiter: undefined,
    scan: (paths) => selectFields(expressions, `(${table.scan(paths)})`),
    mend: mend && (async () => cutIntoFields(await mend())),
  };
}

function positionOf(name: string, { fields }: Table): number {
  return fields.findIndex((field) => field.name.toUpperCase() === name);
}

/** Reads ISD's fixed-width form. */
export function readRawIsd(part: Part, context: ImportContext): Table {
  const described = { format: "isd" as const, fields: FIELDS };
  const lines = { delimiter: "\x1f", columns: ["line"], quote: "" as const };
  return {
    ...described,
    part,
    path: part.path,
    scan: (paths) =>
      selectFields(
        rawExpressions(),
        `(SELECT CASE WHEN strlen(line) >= ${MANDATORY_LENGTH} THEN line ELSE error('short record') END AS f0
          FROM ${sqlReadCsv(paths, lines)} WHERE line IS NOT NULL)`,
      ),
    place: (row) => `line ${itemAt(filledLines(part), row).number}`,
    mend: () => {
      const copy = copyRows(
        checkedRecords(part),
        1,
        { part, unit: "line" },
        context,
      );
      return {
        ...described,
        ...copy,
        scan: (paths) =>
          selectFields(rawExpressions(), `(${copy.scan(paths)})`),
      };
    },
  };
}

function rawExpressions(): string[] {
  const cut = (first: number, last: number) =>
    `substring(f0, ${first}, ${last - first + 1})`;
  return [
    cut(5, 15),
    `concat(${cut(16, 19)}, '-', ${cut(20, 21)}, '-', ${cut(22, 23)}, ' ', ${cut(24, 25)}, ':', ${cut(26, 27)}, ':00')`,
    // Thousandths of a degree become degrees, as in the CSV form.
    `concat(${cut(29, 31)}, '.', ${cut(32, 34)})`,
    `concat(${cut(35, 38)}, '.', ${cut(39, 41)})`,
    `concat(${cut(47, 51)}, '.0')`,
    ...ISD_QUANTITIES.flatMap(({ raw: [first, last] }) => [
      cut(first, last),
      cut(last + 1, last + 1),
    ]),
  ];
}

function* checkedRecords(
  part: Part,
): Generator<{ number: number; cells: string[] }> {
  for (const { number, text } of filledLines(part)) {
    if (text.length < MANDATORY_LENGTH) {
      throw refuseAt(
        part,
        `line ${number}`,
        `an ISD record has at least ${MANDATORY_LENGTH} characters, and this has ${text.length}. Download the file again.`,
      );
    }
    yield { number, cells: [text.slice(0, MANDATORY_LENGTH)] };
  }
}
