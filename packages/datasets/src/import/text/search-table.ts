import type { ReadOptions } from "@gridfold/spec";
import type { Part } from "../part.js";
import {
  columnKinds,
  countValues,
  hasPackedColumn,
  isSpacedValue,
  isValue,
  kindOf,
} from "./cell-kind.js";
import { DELIMITERS, SAMPLE_ROWS } from "./delimiter.js";
import { namesValues } from "./header.js";
import { firstLines, type Line } from "./lines.js";
import {
  ALIGNED,
  extentOf,
  isComment,
  isFilled,
  splitLine,
  type Row,
  type TableStart,
} from "./rows.js";
import { isRule, isUnitRow, uncommented } from "./subtitles.js";

/** So many rows of one width in a row start a table. */
const SHORTEST_RUN = 3;
/** From there on, this fraction of the rows must have that width. The others are refused by line. */
const LEAST_EVENNESS = 0.8;
/** Sentences seldom have so many numbers in the same places, or the same length so often. */
const FEWEST_VALUE_COLUMNS = 3;
const FEWEST_EVEN_ROWS = 10;

export interface FoundTable {
  delimiter: string;
  start: TableStart;
  /** How many of the lines searched are rows of it. */
  size: number;
}

/**
 * Finds a table that the first rows of a file do not show: one below a long preamble, with its
 * header in a comment, or lined up with spaces. It works from the values up to their header.
 */
export function searchTable(
  part: Part,
  skipLines: number,
  options: ReadOptions,
): FoundTable | undefined {
  const lines = firstLines(part, skipLines);
  const [best] = (options.delimiter ? [options.delimiter] : DELIMITERS)
    .flatMap((delimiter) => findAt(delimiter, lines, options) ?? [])
    .toSorted((a, b) => b.size - a.size);
  if (options.delimiter) return best;
  const aligned = findAt(ALIGNED, lines, options);
  if (!aligned || !looksAligned(aligned.start, lines)) return best;
  if (!best || hasPackedColumn(best.start.body)) return aligned;
  // Tabs line columns up too, and then some are doubled.
  const margin = best.delimiter === "\t" ? 1 : 2;
  return aligned.size > margin * best.size ? aligned : best;
}

function findAt(
  delimiter: string,
  lines: Line[],
  options: ReadOptions,
): FoundTable | undefined {
  const rows = lines
    .map((line) => splitLine(line, delimiter))
    .filter(({ cells }) => cells.some(isFilled));
  const body = findBody(rows);
  if (!body) return undefined;
  const { first, width, size } = body;
  const table = rows.slice(first, first + SAMPLE_ROWS);
  const above = rows.slice(0, first);
  const start = findHeader(above, table, delimiter, lines, options);
  const {
    titles,
    header,
    body: [firstRow],
  } = start;
  if (options.skipLines !== undefined && titles.length > 0) return undefined;

  // What is skipped must be a preamble, and not the upper part of a ragged table.
  const prose = titles.filter((row) => !isComment(row));
  const isNumbers = (row: Row) =>
    countValues(row) * 2 > row.cells.filter(isFilled).length;
  const last = titles.at(-1);
  const isRagged = header
    ? prose.some((row) => row.cells.length === width && isNumbers(row))
    : prose.some(isNumbers) ||
      (delimiter !== ALIGNED &&
        (prose.some(({ cells }) => cells.length === width) ||
          (last !== undefined &&
            !isComment(last) &&
            last.cells.length > 1 &&
            last.number + 1 === firstRow?.number)));
  return isRagged ? undefined : { delimiter, start, size };
}

/** The rows of the width that holds the most values, from where several first follow each other. */
function findBody(
  rows: Row[],
): { first: number; width: number; size: number } | undefined {
  const values = rows.map((row) =>
    isComment(row) || row.cells.length < 2 ? 0 : countValues(row),
  );
  const weights = new Map<number, number>();
  for (const [at, { cells }] of rows.entries()) {
    weights.set(
      cells.length,
      (weights.get(cells.length) ?? 0) + (values[at] ?? 0),
    );
  }
  const [[width, weight] = [0, 0]] = [...weights].toSorted(
    (a, b) => b[1] - a[1],
  );
  if (weight === 0) return undefined;

  const fits = rows.map(
    ({ cells }, at) => cells.length === width && values[at] !== 0,
  );
  const first = fits.findIndex((_, at) =>
    fits.slice(at, at + SHORTEST_RUN).every(Boolean),
  );
  if (first < 0) return undefined;
  const size = rows
    .slice(first)
    .filter(({ cells }) => cells.length === width).length;
  return size >= LEAST_EVENNESS * (rows.length - first)
    ? { first, width, size }
    : undefined;
}

function findHeader(
  above: Row[],
  table: Row[],
  delimiter: string,
  lines: Line[],
  options: ReadOptions,
): TableStart {
  const none = { titles: above, subtitles: [], body: table };
  if (options.header === false) return none;
  const [first, ...rest] = table;
  if (namesValues(table)) return { ...none, header: first, body: rest };

  // Rules and units may stand between. But names can look like units, so each row gets its turn.
  const top = above.findLastIndex((row) => !isRule(row) && !isUnitRow(row));
  for (let at = Math.max(top, 0); at < above.length; at += 1) {
    const line = lines.find(({ number }) => number === above[at]?.number);
    const header = line && namesIn(line, table, delimiter);
    if (!header) continue;
    const [titles, subtitles] = [above.slice(0, at), above.slice(at + 1)];
    return { titles, header, subtitles, body: table };
  }
  return options.header ? { ...none, header: first, body: rest } : none;
}

/** The line as a header of these rows, if it can be one. */
function namesIn(line: Line, body: Row[], delimiter: string): Row | undefined {
  const text = line.text.replace(/^\s*[#%]+\s*/, "");
  const splits = [splitLine({ ...line, text }, delimiter).cells];
  // Names with a space in them stand further apart than their words.
  if (delimiter === ALIGNED) splits.push(text.trim().split(/\t+| {2,}/));
  const width = body[0]?.cells.length ?? 0;
  // A comment may list the names with commas, although the values have none.
  const listed = text.trim().split(/,\s+/);
  if (delimiter === ALIGNED && listed.length === width) splits.unshift(listed);
  const extent = Math.max(...body.map(({ cells }) => extentOf(cells)));
  const fitting =
    splits.find(
      (cells) =>
        extentOf(cells) <= width && cells.length >= Math.min(extent, width),
    ) ??
    splits
      .filter(
        ({ length }) => length === width - 1 && hasRowNames(body, delimiter),
      )
      .map((cells) => ["", ...cells])[0];
  const header =
    fitting && uncommented({ number: line.number, cells: fitting });
  return header && !isRule(header) && namesValues([header, ...body])
    ? header
    : undefined;
}

/** R and pandas write the rows' names first, and no name for them. An unquoted comma must not pass for that. */
function hasRowNames(body: Row[], delimiter: string): boolean {
  const names = body.map(({ cells }) => cells[0] ?? "");
  return delimiter === ","
    ? names.every((name, at) => name === String(at + 1))
    : new Set(names).size === names.length &&
        names.every((name) => kindOf(name) !== "number" || /^\d+$/.test(name));
}

/** A column of sentences or of dates splits evenly at its spaces too. */
function looksAligned(
  { titles, header, body }: TableStart,
  lines: Line[],
): boolean {
  const numbers = new Set(body.map(({ number }) => number));
  const texts = lines
    .filter(({ number }) => numbers.has(number))
    .map(({ text }) => text.trim());
  if (texts.every(isSpacedValue)) return false;
  const isMostlyValues = body.every(
    (row) => countValues(row) * 2 > row.cells.length,
  );
  const isPadded =
    texts.filter((text) => /\t| {2}| "|" /.test(text)).length * 2 >
    texts.length;
  const kinds = columnKinds(body, body[0]?.cells.length ?? 0);
  const isEven =
    body.length >= FEWEST_EVEN_ROWS &&
    body.every(({ cells }) => cells.length === kinds.length);
  const isRecords =
    titles.every(isComment) &&
    kinds.filter(isValue).length >= (isEven ? 1 : FEWEST_VALUE_COLUMNS);
  return (
    isMostlyValues ||
    isRecords ||
    isPadded ||
    (header !== undefined && header.cells[0] !== "")
  );
}
