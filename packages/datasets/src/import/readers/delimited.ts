import type { ImportContext } from "../context.js";
import { readBytes, sizeOf, type Part } from "../part.js";
import { namedFields, type Table } from "../table.js";
import { detectDelimiter, sampleRows, type Sample } from "../text/delimiter.js";
import { itemAt } from "../text/lines.js";
import { readRows } from "../text/rows.js";
import { sqlClean } from "../values/padding.js";
import { copyRows, sqlFields, sqlReadCsv } from "./csv-scan.js";
import {
  checkWidth,
  checkedBody,
  findGrid,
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

/** Reads CSV and its relatives. */
export function readDelimited(
  part: Part,
  head: string,
  sample: DelimitedSample,
  context: ImportContext,
): Table {
  const { delimiter, skipLines } = sample;
  const grid = findGrid(sample.rows, part, context);
  const width = grid.names.length;
  const described = {
    format: grid.format ?? "csv",
    fields: namedFields(grid.names),
    width: grid.fewestCells,
    delimiter,
  };
  const rows = () =>
    checkedBody(
      readRows(part, delimiter, skipLines),
      grid,
      { part, unit: "line" },
      context,
    );
  const mend = (): Table => ({
    ...described,
    ...copyRows(rows(), width, { part, unit: "line" }, context),
  });
  if (sizeOf(part) <= SMALL_BYTES || !looksRegular(head, grid, sample)) {
    return mend();
  }

  checkWidth(width, part, context);
  warnOfTotal(lastRowStart(part, delimiter), part, context);
  return {
    ...described,
    part,
    path: part.path,
    scan: (paths) => sqlScan(paths, grid, delimiter),
    place: (row) => `line ${itemAt(rows(), row).number}`,
    mend,
  };
}

/** Whether DuckDB would find the same cells as `readRows`, or else fail. */
function looksRegular(
  head: string,
  grid: Grid,
  { delimiter, skipLines }: DelimitedSample,
): boolean {
  const startsAtTop = skipLines === 0 && grid.above === Number(grid.hasHeader);
  const padsQuotes = head.includes(`${delimiter} "`) || head.includes('  "');
  return startsAtTop && !padsQuotes && delimiter !== " ";
}

function sqlScan(
  paths: string[],
  { names, hasHeader }: Grid,
  delimiter: string,
): string {
  const columns = sqlFields(names.length);
  // One comparison shows that nearly every row is not blank, and spares it the full test.
  return `SELECT * FROM ${sqlReadCsv(paths, { delimiter, columns, hasHeader })}
    WHERE CASE WHEN f0 >= '!' AND f0 <= '~' THEN true ELSE ${sqlClean(`concat(${columns.join(", ")})`)} IS NOT NULL END`;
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
