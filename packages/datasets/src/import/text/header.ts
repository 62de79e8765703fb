import type { ReadOptions } from "@gridfold/spec";
import { columnKinds, commonest, isValue, kindOf } from "./cell-kind.js";
import { isComment, isFilled, type Row, type TableStart } from "./rows.js";
import { findStackedHeader } from "./stacked-headers.js";
import { countSubtitles, uncommented } from "./subtitles.js";

/** Finds where the table starts in a file's first rows, and whether it starts with names. */
export function findTableStart(
  sample: Row[],
  options: ReadOptions,
): TableStart {
  const mayStack = options.skipLines === undefined && options.header !== false;
  const stacked = mayStack ? findStackedHeader(sample) : undefined;
  if (stacked) return stacked;

  const rows = sample.map((row, at) => withoutHeaderMark(row, sample[at + 1]));
  const start =
    options.skipLines === undefined ? countTitles(rows, options) : 0;
  const titles = rows.slice(0, start);
  const table = rows.slice(start);
  const [header, ...below] = table;
  if (!header || !startsWithHeader(table, options)) {
    return { titles, subtitles: [], body: table };
  }
  const count = countSubtitles(below);
  return {
    titles,
    header: count > 0 ? uncommented(header) : header,
    subtitles: below.slice(0, count),
    body: below.slice(count),
  };
}

/** NumPy and gnuplot write the names as a comment, "# x y", directly above the values. */
function withoutHeaderMark(row: Row, next: Row | undefined): Row {
  const [mark, ...cells] = row.cells;
  const namesNext =
    cells.length === next?.cells.length &&
    next.cells.some((cell) => isValue(kindOf(cell)));
  return mark === "#" && namesNext && next.cells[0] !== "#"
    ? { ...row, cells }
    : row;
}

function countTitles(rows: Row[], options: ReadOptions): number {
  const width = commonest(rows.map(({ cells }) => cells.length)) ?? 0;
  const fullness = commonest(rows.map(countFilled)) ?? 0;
  const isSetApart = (row: Row, at: number) =>
    (rows[at + 1]?.number ?? 0) > row.number + 1;

  const mayBeTitle = (row: Row, at: number) =>
    countFilled(row) * 2 <= fullness ||
    (row.cells.length !== width && (isSetApart(row, at) || isComment(row)));
  const start = Math.max(
    0,
    rows.findIndex((row, at) => !mayBeTitle(row, at)),
  );
  const table = rows.slice(start);
  if (options.header !== false && namesValues(table)) {
    return isGroupRow(table) ? start + 1 : start;
  }

  // With no clear header below it, a sparse row may be data, or the header itself.
  const mustBeTitle = (row: Row, at: number) => {
    const isPhrase =
      countFilled(row) === 1 && kindOf(row.cells[0] ?? "") === "word";
    if (row.cells.length === width) return isPhrase && isSetApart(row, at);
    return isPhrase || isSetApart(row, at) || isComment(row);
  };
  return rows.slice(0, start).findLastIndex(mustBeTitle) + 1;
}

function countFilled({ cells }: Row): number {
  return cells.filter(isFilled).length;
}

/** A row with gaps that spans groups of columns, above a full row of their names. */
function isGroupRow([first, ...rest]: Row[]): boolean {
  const [second] = rest;
  return (
    first !== undefined &&
    second !== undefined &&
    countFilled(first) < countFilled(second) &&
    second.cells.every((cell) => cell === "" || kindOf(cell) === "word") &&
    namesValues(rest)
  );
}

function startsWithHeader(
  table: Row[],
  { header, columns }: ReadOptions,
): boolean {
  if (header !== undefined) return header;
  if (namesValues(table)) return true;
  const cells = table[0]?.cells ?? [];
  if (Array.isArray(columns)) {
    return columns.every(
      (name, at) => name.toLowerCase() === cells[at]?.toLowerCase(),
    );
  }
  // Above columns of text, nothing tells names from values. Tables mostly do have a header.
  return !cells.map(kindOf).some(isValue);
}

/** Whether the first row is unlike the numbers and dates below it. */
export function namesValues([first, ...body]: Row[]): boolean {
  const cells = first?.cells ?? [];
  const kinds = columnKinds(body, cells.length);
  const above = cells
    .map((cell, column) => ({
      cell,
      kind: kindOf(cell),
      below: kinds[column] ?? "none",
    }))
    .filter(({ kind, below }) => kind !== "none" && isValue(below));
  const alike = above.filter(({ kind, below }) => kind === below);
  const unlike = above.length - alike.length;
  if (unlike > 0 && unlike >= alike.length) return true;
  const numbers = alike.map(({ cell }) => cell);
  return (
    isRising(numbers) &&
    (unlike > 0 || isPositions(numbers) || isYears(numbers, body))
  );
}

/** Names can be whole numbers too, and then they come in order. */
function isRising(cells: string[]): boolean {
  return (
    cells.length >= 2 &&
    cells.every(
      (cell, at) =>
        /^\d+$/.test(cell) && Number(cell) > Number(cells[at - 1] ?? -1),
    )
  );
}

/** 0, 1, 2 and so on, as pandas names columns. */
function isPositions(cells: string[]): boolean {
  return cells.length >= 3 && cells.every((cell, at) => cell === String(at));
}

function isYears(cells: string[], body: Row[]): boolean {
  const isYear = (cell: string) => /^(18|19|20|21)\d\d$/.test(cell);
  return cells.every(isYear) && !body.every((row) => row.cells.some(isYear));
}
