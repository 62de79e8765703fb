import { refuseAt, type Part } from "../part.js";
import { unpad } from "../values/padding.js";
import { LONGEST_ROW, readLines, type Line } from "./lines.js";

export interface Row {
  /** The line on which it starts. */
  number: number;
  /** Without quotes and padding. */
  cells: string[];
}

/**
 * Splits delimited text into rows, leaving out those with no value at all.
 *
 * DuckDB reads large regular files. This reader is for the rest, and for finding faults: it
 * knows every row's line, and it tells a harmless quote (5" pipe) from one that swallows rows.
 */
export function* readRows(
  part: Part,
  delimiter: string,
  skipLines = 0,
): Generator<Row> {
  const lines = readLines(part);
  for (const line of lines) {
    if (line.number <= skipLines) continue;
    const split = line.text.includes('"')
      ? splitQuoted(line, lines, delimiter, part)
      : line.text.split(delimiter);
    let cells = split.map(unpad);
    // Spaces line columns up, so any number of them is one delimiter.
    if (delimiter === " ") cells = cells.filter(isFilled);
    if (cells.some(isFilled)) yield { number: line.number, cells };
  }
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
  part: Part,
): string[] {
  const unclosed = () =>
    refuseAt(
      part,
      `line ${first.number}`,
      'a quote opens a value and is never properly closed. Close it, and write any quote inside a value as "".',
    );
  const cells: string[] = [];
  let { text, end: lineBreak } = first;
  const skipSpaces = (from: number) => {
    let at = from;
    while (text[at] === " " && delimiter !== " ") at += 1;
    return at;
  };

  for (let start = 0; start <= text.length;) {
    const opening = skipSpaces(start);
    if (text[opening] === '"') {
      let closing = closingQuote(text, opening + 1);
      const spansLines = closing < 0;
      while (closing < 0) {
        const next = rest.next();
        if (next.done || text.length > LONGEST_ROW) throw unclosed();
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
      if (spansLines) throw unclosed();
    }
    const found = text.indexOf(delimiter, start);
    const end = found < 0 ? text.length : found;
    cells.push(text.slice(start, end));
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
