import { refuseAt, type Part } from "../part.js";
import { unpad } from "../values/padding.js";
import { LONGEST_ROW, readLines, type Line } from "./lines.js";

export interface Row {
  /** The line on which it starts. */
  number: number;
  /** Without quotes and padding. */
  cells: string[];
}

export interface TableStart {
  /** The rows above the table. */
  titles: Row[];
  header?: Row | undefined;
  /** The rows between the header and the values, such as units. */
  subtitles: Row[];
  /** The sample's rows of values. */
  body: Row[];
}

/** As a delimiter: any run of spaces and tabs, which line columns up. */
export const ALIGNED = " ";

/**
 * Splits delimited text into rows. A blank line is a row with no cells.
 *
 * DuckDB reads large regular files. This reader is for the rest, and for finding faults: it
 * knows every row's line, and it tells a harmless quote (5" pipe) from one that swallows rows.
 */
export function* readAllRows(
  part: Part,
  delimiter: string,
  skipLines = 0,
): Generator<Row> {
  const lines = readLines(part);
  for (const line of lines) {
    if (line.number <= skipLines) continue;
    const cells = split(line, lines, delimiter);
    if (!cells) {
      throw refuseAt(
        part,
        `line ${line.number}`,
        'a quote opens a value and is never properly closed. Close it, and write any quote inside a value as "".',
      );
    }
    yield { number: line.number, cells };
  }
}

/** The rows that have a value. */
export function* readRows(
  part: Part,
  delimiter: string,
  skipLines = 0,
): Generator<Row> {
  for (const row of readAllRows(part, delimiter, skipLines)) {
    if (row.cells.some(isFilled)) yield row;
  }
}

/** One line by itself. It may be prose, so a quote that stays open makes it a single cell. */
export function splitLine(line: Line, delimiter: string): Row {
  const cells = split(line, [].values(), delimiter) ?? [unpad(line.text)];
  return { number: line.number, cells };
}

/** Undefined if a quote is never closed. */
function split(
  line: Line,
  rest: Iterator<Line>,
  delimiter: string,
): string[] | undefined {
  const { text } = line;
  if (!text.includes('"')) {
    if (delimiter === ALIGNED) {
      return text
        .split(/[ \t]+/)
        .map(unpad)
        .filter(isFilled);
    }
    const cells = text.split(delimiter).map(unpad);
    return cells.length === 1 && cells[0] === "" ? [] : cells;
  }
  const spaced =
    delimiter === ALIGNED
      ? text.replace(/"[^"]*"|\t/g, (found) => (found === "\t" ? " " : found))
      : text;
  return splitQuoted({ ...line, text: spaced }, rest, delimiter)?.map(unpad);
}

export function isComment({ cells }: Row): boolean {
  return cells[0]?.startsWith("#") === true;
}

export function isFilled(cell: string): boolean {
  return cell !== "";
}

/** How many cells a row has when the empty ones at its end are not counted. */
export function extentOf(cells: readonly string[]): number {
  return cells.findLastIndex(isFilled) + 1;
}

/** Takes further lines from `rest` while a quoted cell is open. */
function splitQuoted(
  first: Line,
  rest: Iterator<Line>,
  delimiter: string,
): string[] | undefined {
  const cells: string[] = [];
  let { text, end: lineBreak } = first;
  const skipSpaces = (from: number) => {
    let at = from;
    while (text[at] === " " && delimiter !== ALIGNED) at += 1;
    return at;
  };

  for (let start = 0; start <= text.length;) {
    const opening = skipSpaces(start);
    if (text[opening] === '"') {
      let closing = closingQuote(text, opening + 1);
      const spansLines = closing < 0;
      while (closing < 0) {
        const next = rest.next();
        if (next.done || text.length > LONGEST_ROW) return undefined;
        const inLine = closingQuote(next.value.text, 0);
        if (inLine >= 0) closing = text.length + lineBreak.length + inLine;
        text += lineBreak + next.value.text;
        lineBreak = next.value.end;
      }
      const after = skipSpaces(closing + 1);
      if (after === text.length || text[after] === delimiter) {
        cells.push(text.slice(opening + 1, closing).replaceAll('""', '"'));
        start = after + 1;
        continue;
      }
      // Within one line, the quotes of `"Big" Joe` are just part of the value.
      if (spansLines) return undefined;
    }
    const found = text.indexOf(delimiter, start);
    const end = found < 0 ? text.length : found;
    if (end > start || delimiter !== ALIGNED) {
      cells.push(text.slice(start, end));
    }
    start = end + 1;
  }
  return cells;
}

/** The first quote that is not one of a pair, or -1. */
function closingQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}
