import { counted, quote } from "@gridfold/spec";
import type { Format, ImportContext } from "../context.js";
import { refuseAt, refuseFile, type Part } from "../part.js";
import { commonest } from "../text/cell-kind.js";
import { findTableStart, type TableStart } from "../text/header.js";
import { extentOf, isFilled, type Row } from "../text/rows.js";
import { namNames } from "./nam.js";
import { smhiNames } from "./smhi.js";

const TOTAL = /^((grand |sub)?totals?|sum|summe|summa|totalt):?$/i;

/** The shape of a table in delimited text or in a sheet. */
export interface Grid {
  /** Set when the layout is a known one. */
  format?: Format;
  /** One for each cell of a row. Empty for a column with no name. */
  names: string[];
  /** A row may leave out cells after these. */
  fewestCells: number;
  /** The lines or rows before the values, the header among them. */
  above: number;
  hasHeader: boolean;
}

/** Works out a table's shape from its first rows, and warns of what it had to assume. */
export function findGrid(
  sample: Row[],
  part: Part,
  context: ImportContext,
): Grid {
  const { options, warnings } = context;
  const start = findTableStart(sample, options);
  const { titles, header, body } = start;
  const lastTitle = titles.at(-1);
  if (lastTitle) {
    const first = quote(titles[0]?.cells.find(isFilled) ?? "");
    warnings.add(
      "titles",
      `${part.label} has ${counted(titles.length, "row")} above its table, from ` +
        `${first} on, taken for a title and skipped. If that is wrong, set the option "skipLines".`,
    );
  }
  if (header) {
    return {
      names: header.cells,
      fewestCells: extentOf(header.cells),
      above: header.number,
      hasHeader: true,
    };
  }

  const width = commonest(body.map(({ cells }) => cells.length)) ?? 0;
  const fewestCells = Math.min(
    width,
    Math.max(...body.map(({ cells }) => extentOf(cells))),
  );
  const known = knownLayout(start, fewestCells, context);
  if (!known && !Array.isArray(options.columns)) {
    warnings.add(
      "header",
      `${part.label} seems to have no header, so its columns are numbered. Name them with the option "columns", or set "header" to true.`,
    );
  }
  const names = Array.from(
    { length: width },
    (_, at) => known?.names[at] ?? "",
  );
  return {
    format: known?.format,
    names,
    fewestCells,
    above: lastTitle?.number ?? options.skipLines ?? 0,
    hasHeader: false,
  };
}

function knownLayout(
  { body }: TableStart,
  width: number,
  { options }: ImportContext,
): { format: Format; names: string[] } | undefined {
  if (Array.isArray(options.columns)) return undefined;
  const { format } = options;
  const nam =
    !format || format === "nam"
      ? namNames(body, width, format === "nam")
      : undefined;
  if (nam) return { format: "nam", names: nam };
  return !format || format === "smhi"
    ? smhiNames(body, width, format === "smhi")
    : undefined;
}

/** The rows of values, each checked against the table's shape. */
export function* checkedBody(
  rows: Iterable<Row>,
  grid: Grid,
  { part, unit }: { part: Part; unit: string },
  context: ImportContext,
): Generator<Row> {
  checkWidth(grid.names.length, part, context);
  let last: Row | undefined;
  for (const row of rows) {
    if (row.number <= grid.above) continue;
    const extent = extentOf(row.cells);
    if (extent > grid.names.length || row.cells.length < grid.fewestCells) {
      const cure =
        extent > grid.names.length
          ? "Put quotes around values that hold the delimiter"
          : "Complete the row, with delimiters for its empty values, or remove it";
      throw refuseAt(
        part,
        `${unit} ${row.number}`,
        `the row has ${counted(row.cells.length, "value")}, but the table has ${counted(grid.fewestCells, "column")}. ` +
          `${cure}. If the table was misjudged, set the option "delimiter" or "skipLines".`,
      );
    }
    last = row;
    yield row;
  }
  warnOfTotal(last?.cells[0] ?? "", part, context);
}

export function warnOfTotal(
  lastRowStart: string,
  part: Part,
  { warnings }: ImportContext,
): void {
  if (!TOTAL.test(lastRowStart)) return;
  warnings.add(
    "total",
    `The last row of ${part.label} starts with ${quote(lastRowStart)} and was kept. If it is a sum, remove it from the file.`,
  );
}

export function checkWidth(
  width: number,
  part: Part,
  { limits }: ImportContext,
): void {
  if (width <= limits.columns) return;
  throw refuseFile(
    part,
    `takes the dataset past ${counted(limits.columns, "column")}, which is the limit. Leave some columns out.`,
    "too-large",
  );
}
