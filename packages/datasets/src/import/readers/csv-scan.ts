import { sqlPaths, sqlText } from "../../duckdb.js";
import type { ImportContext } from "../context.js";
import type { Part } from "../part.js";
import { sqlField, type Table } from "../table.js";
import { LONGEST_ROW, itemAt } from "../text/lines.js";
import { readRows, type Row } from "../text/rows.js";

/** A character takes at most four bytes. */
const LONGEST_ROW_BYTES = 4 * LONGEST_ROW;

interface Dialect {
  delimiter: string;
  columns: string[];
  hasHeader?: boolean;
  quote?: '"' | "";
  /** Lets rows go on past `columns`. */
  ignoresRest?: boolean;
  /** For our own copies, which have no careful way to fall back on. */
  isCopy?: boolean;
}

/** DuckDB's reader, told the dialect. Every column is text. */
export function sqlReadCsv(paths: string[], dialect: Dialect): string {
  const {
    delimiter,
    columns,
    hasHeader = false,
    quote = '"',
    ignoresRest = false,
    isCopy = false,
  } = dialect;
  // DuckDB guesses the line end, and its threads guess where rows start. Line breaks in values can mislead both.
  const certainties = isCopy
    ? String.raw`new_line = '\n', parallel = false,`
    : "";
  return `read_csv(${sqlPaths(paths)},
    auto_detect = false, hive_partitioning = false, compression = 'none',
    columns = {${columns.map((column) => `${column}: 'VARCHAR'`).join(", ")}},
    delim = ${sqlText(delimiter)}, quote = '${quote}', escape = '${quote}',
    header = ${hasHeader}, strict_mode = ${!ignoresRest}, ${certainties}
    max_line_size = ${LONGEST_ROW_BYTES}, buffer_size = ${4 * LONGEST_ROW_BYTES})`;
}

export function sqlFields(width: number): string[] {
  return Array.from({ length: width }, (_, position) => sqlField(position));
}

/**
 * Copies rows of `width` cells into plain CSV that DuckDB cannot misread. Each starts with
 * the number of the line or row that it came from.
 */
export function copyRows(
  rows: Iterable<Row>,
  width: number,
  { part, unit }: { part: Part; unit: "line" | "row" },
  { scratch }: ImportContext,
): Pick<Table, "part" | "path" | "scan" | "place"> {
  function* lines(): Generator<string> {
    for (const { number, cells } of rows) {
      let line = String(number);
      for (let at = 0; at < width; at += 1) {
        line += `,${quoted(cells[at] ?? "")}`;
      }
      yield `${line}\n`;
    }
  }
  return readCopy(part, scratch.write(lines()), width, unit);
}

/** Apart from `copyRows`, so that the closures do not keep its rows in memory. */
function readCopy(
  part: Part,
  path: string,
  width: number,
  unit: string,
): ReturnType<typeof copyRows> {
  const dialect = {
    delimiter: ",",
    columns: ["origin", ...sqlFields(width)],
    isCopy: true,
  };
  return {
    part,
    path,
    scan: (paths) =>
      `SELECT * EXCLUDE (origin) FROM ${sqlReadCsv(paths, dialect)}`,
    place: (row) =>
      `${unit} ${itemAt(readRows({ ...part, path }, ","), row).cells[0]}`,
  };
}

function quoted(cell: string): string {
  return /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}
