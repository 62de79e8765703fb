import { Refusal } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import { readBytes, sizeOf, type Part } from "../part.js";
import type { Table } from "../table.js";
import { hasPackedColumn } from "../text/cell-kind.js";
import { detectDelimiter, sampleRows, type Sample } from "../text/delimiter.js";
import { hasBlankLine } from "../text/empty-rows.js";
import { findTableStart } from "../text/header.js";
import { itemAt } from "../text/lines.js";
import {
  ALIGNED,
  isComment,
  isFilled,
  readAllRows,
  readRows,
  type Row,
} from "../text/rows.js";
import { searchTable } from "../text/search-table.js";
import { sqlClean } from "../values/padding.js";
import { copyRows, sqlFields, sqlReadCsv } from "./csv-scan.js";
import { readByPosition } from "./fixed-width.js";
import {
  checkWidth,
  checkedBody,
  describeGrid,
  findGrid,
  fitsGrid,
  warnOfTotal,
  type Grid,
} from "./grid.js";

/** Up to this size, reading a file with care costs no more than handing it to DuckDB. */
const SMALL_BYTES = 256 * 1024;
const TAIL_BYTES = 4096;

/** Excel's way of stating the delimiter, on a line of its own. */
const DELIMITER_HINT = /^"?sep=([^\r\n"])"?[\r\n]/i;

export interface DelimitedSample extends Sample {
  skipLines: number;
}

export function sampleDelimited(
  part: Part,
  head: string,
  { options }: ImportContext,
): DelimitedSample {
  const hint = DELIMITER_HINT.exec(head)?.[1];
  const skipLines = options.skipLines ?? (hint ? 1 : 0);
  const delimiter = options.delimiter ?? hint;
  const sample = delimiter
    ? sampleRows(part, delimiter, skipLines)
    : detectDelimiter(part, head, skipLines);
  return { ...sample, skipLines };
}

export function isBlank(
  part: Part,
  { rows, delimiter, skipLines }: DelimitedSample,
): boolean {
  // A sample also ends at a fault. Reading on meets the fault again, and refuses it.
  return (
    rows.length === 0 &&
    readRows(part, delimiter, skipLines).next().done === true
  );
}

/** Reads CSV and its relatives, and columns that are lined up with spaces. */
export function readDelimited(
  part: Part,
  head: string,
  sample: DelimitedSample,
  context: ImportContext,
): Table {
  const { delimiter, grid, isDoubtful } = locateTable(part, sample, context);
  const { skipLines } = sample;
  const byPosition = () => readByPosition(part, skipLines, context);
  const positioned = isDoubtful ? byPosition() : undefined;
  if (positioned) return positioned;

  const width = grid.names.length;
  const described = {
    ...describeGrid(grid),
    format: grid.format ?? "csv",
    width: grid.fewestCells,
    delimiter,
  };
  const rows = () =>
    checkedBody(
      readAllRows(part, delimiter, Math.max(skipLines, grid.above - 1)),
      grid,
      { part, unit: "line" },
      context,
    );
  const mend = (): Table => ({
    ...described,
    ...copyRows(rows(), width, { part, unit: "line" }, context),
  });
  if (delimiter === ALIGNED) return orElse(mend, byPosition);
  if (
    sizeOf(part) <= SMALL_BYTES ||
    !looksRegular(head, grid, delimiter) ||
    (context.keepsEmptyRows && hasBlankLine(part))
  ) {
    return mend();
  }

  checkWidth(width, part, context);
  warnOfTotal(lastRowStart(part, delimiter), part, context);
  return {
    ...described,
    part,
    path: part.path,
    scan: (paths) => sqlScan(paths, grid, delimiter, context),
    place: (row) => `line ${itemAt(rows(), row).number}`,
    mend,
  };
}

/** The first rows nearly always show the table. If they do not, it is searched for further on. */
function locateTable(
  part: Part,
  { rows, delimiter, skipLines }: DelimitedSample,
  context: ImportContext,
): { delimiter: string; grid: Grid; isDoubtful: boolean } {
  const { options } = context;
  const start = findTableStart(rows, options);
  const grid = findGrid(start, part, context);
  const { body } = start;
  const width = grid.names.length;
  const fits =
    body.every((row) => fitsGrid(row, grid)) && !body.every(isComment);
  const isPacked = delimiter === "\t" && hasPackedColumn(body);
  if (fits && width > 2 && !isPacked) {
    return { delimiter, grid, isDoubtful: false };
  }

  const found = searchTable(part, skipLines, options);
  const deeper = found && findGrid(found.start, part, context);
  if (found && deeper && (!fits || isBetter(deeper, grid, body))) {
    return { delimiter: found.delimiter, grid: deeper, isDoubtful: false };
  }
  const isDoubtful = !options.delimiter && (!fits || width === 1);
  return { delimiter, grid, isDoubtful };
}

/** A table that can be read as it is gives way only to a wider one that loses none of its names. */
function isBetter(other: Grid, grid: Grid, body: Row[]): boolean {
  const filled = grid.names.filter(
    (name, at) => isFilled(name) || body.some(({ cells }) => cells[at]),
  );
  const keepsNames =
    grid.names.length === 1 ||
    !grid.hasHeader ||
    (other.hasHeader ? other.names[0] !== "" : other.above === 0);
  return other.fewestCells > filled.length && keepsNames;
}

/** A row of too few or too many words may have a blank cell, or a cell with a space in it. */
function orElse(read: () => Table, fallBack: () => Table | undefined): Table {
  try {
    return read();
  } catch (error) {
    const table = error instanceof Refusal ? fallBack() : undefined;
    if (table) return table;
    throw error;
  }
}

/** Whether DuckDB would find the same cells as `readAllRows`, or else fail. */
function looksRegular(head: string, grid: Grid, delimiter: string): boolean {
  const startsAtTop = grid.above === Number(grid.hasHeader);
  const padsQuotes = head.includes(`${delimiter} "`) || head.includes('  "');
  return startsAtTop && !padsQuotes;
}

function sqlScan(
  paths: string[],
  { names, hasHeader }: Grid,
  delimiter: string,
  { keepsEmptyRows }: ImportContext,
): string {
  const columns = sqlFields(names.length);
  const all = `SELECT * FROM ${sqlReadCsv(paths, { delimiter, columns, hasHeader })}`;
  // One comparison shows that nearly every row is not blank, and spares it the full test.
  return keepsEmptyRows
    ? all
    : `${all} WHERE CASE WHEN f0 >= '!' AND f0 <= '~' THEN true ELSE ${sqlClean(`concat(${columns.join(", ")})`)} IS NOT NULL END`;
}

function lastRowStart(part: Part, delimiter: string): string {
  const tail = readBytes(
    part,
    TAIL_BYTES,
    sizeOf(part) - TAIL_BYTES,
  ).toString();
  const lastLine =
    tail
      .trimEnd()
      .split(/[\r\n]/)
      .at(-1) ?? "";
  return lastLine.split(delimiter)[0]?.replaceAll('"', "").trim() ?? "";
}
