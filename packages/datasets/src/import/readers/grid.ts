import { counted, quote } from "@gridfold/spec";
import type { Format, ImportContext } from "../context.js";
import { refuseAt, refuseFile, type Part } from "../part.js";
import { namedFields, type Doubt } from "../table.js";
import { commonest } from "../text/cell-kind.js";
import { withEmptyRows } from "../text/empty-rows.js";
import { extentOf, isFilled, type Row, type TableStart } from "../text/rows.js";
import { isRule } from "../text/subtitles.js";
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
  preamble: string;
  doubts: Doubt[];
}

/** Works out a table's shape from its first rows. */
export function findGrid(
  start: TableStart,
  part: Part,
  context: ImportContext,
): Grid {
  const { options } = context;
  const { titles, header, subtitles, body } = start;
  const doubts = skippedRows(start, part);
  const preamble = titles.map(({ cells }) => cells.join(" ")).join("\n");
  if (header) {
    return {
      names: header.cells,
      fewestCells: extentOf(header.cells),
      above: (subtitles.at(-1) ?? header).number,
      hasHeader: true,
      preamble,
      doubts,
    };
  }

  const width = commonest(body.map(({ cells }) => cells.length)) ?? 0;
  const fewestCells = Math.min(
    width,
    Math.max(...body.map(({ cells }) => extentOf(cells))),
  );
  const known = knownLayout(start, fewestCells, context);
  if (!known && !Array.isArray(options.columns)) {
    doubts.push({
      topic: "header",
      message: `${part.label} seems to have no header, so its columns are numbered. Name them with the option "columns", or set "header" to true.`,
    });
  }
  const names = Array.from(
    { length: width },
    (_, at) => known?.names[at] ?? "",
  );
  return {
    format: known?.format,
    names,
    fewestCells,
    above: titles.at(-1)?.number ?? options.skipLines ?? 0,
    hasHeader: false,
    preamble,
    doubts,
  };
}

function skippedRows({ titles, subtitles }: TableStart, part: Part): Doubt[] {
  const firstOf = ([row]: Row[]) => quote(row?.cells.find(isFilled) ?? "");
  const doubts: Doubt[] = [];
  if (titles.length > 0) {
    doubts.push({
      topic: "titles",
      message:
        `${part.label} has ${counted(titles.length, "row")} above its table, from ` +
        `${firstOf(titles)} on, taken for a title and skipped. If that is wrong, set the option "skipLines".`,
    });
  }
  const units = subtitles.filter((row) => !isRule(row));
  if (units.length > 0) {
    doubts.push({
      topic: "units",
      message: `${part.label} has ${counted(units.length, "row")} between its header and its values, from ${firstOf(units)} on, taken for units and skipped.`,
    });
  }
  return doubts;
}

/** What a table takes over from its grid. */
export function describeGrid({ names, preamble, doubts }: Grid) {
  return { fields: namedFields(names), preamble, doubts };
}

export function fitsGrid({ cells }: Row, grid: Grid): boolean {
  return (
    extentOf(cells) <= grid.names.length && cells.length >= grid.fewestCells
  );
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

/** The rows of values among all of a file's, each checked against the table's shape. */
export function* checkedBody(
  rows: Iterable<Row>,
  grid: Grid,
  { part, unit }: { part: Part; unit: string },
  context: ImportContext,
): Generator<Row> {
  checkWidth(grid.names.length, part, context);
  let last: Row | undefined;
  const { keepsEmptyRows } = context;
  for (const row of keepsEmptyRows ? withEmptyRows(rows, grid) : rows) {
    if (row.number <= grid.above) continue;
    const extent = extentOf(row.cells);
    if (extent === 0) {
      if (keepsEmptyRows) yield row;
      continue;
    }
    if (!fitsGrid(row, grid)) {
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
