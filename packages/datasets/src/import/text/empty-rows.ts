import { readChunks, type Part } from "../part.js";
import type { Row } from "./rows.js";

const LOOK_AHEAD = 100;

/**
 * Leaves out the blank lines that are mere spacing: those at the end, those under the header of
 * several columns, and all of a file that has one after every row. The others are empty rows.
 */
export function* withEmptyRows(
  rows: Iterable<Row>,
  { names, above }: { names: string[]; above: number },
): Generator<Row> {
  // Rows are held back until two follow each other directly, which shows single spacing.
  let held: Row[] = [];
  let isSingleSpaced = false;
  let isAfterRow = false;
  let hasStarted = names.length === 1;
  for (const row of rows) {
    const isBlank = row.cells.length === 0;
    if (row.number <= above) {
      isAfterRow = !isBlank;
      continue;
    }
    hasStarted ||= !isBlank;
    if (hasStarted) held.push(row);
    isSingleSpaced ||= isAfterRow && !isBlank;
    isAfterRow = !isBlank;
    if (isBlank) continue;
    if (isSingleSpaced) yield* held;
    else if (held.length < LOOK_AHEAD) continue;
    else yield* held.filter(({ cells }) => cells.length > 0);
    held = [];
  }
  yield* held.filter(({ cells }) => cells.length > 0);
}

/** DuckDB's reader passes over blank lines. */
export function hasBlankLine(part: Part): boolean {
  let before = "";
  for (const chunk of readChunks(part)) {
    const text = before + chunk.toString("latin1");
    if (/\n[ \r]*\n|\r\r/.test(text)) return true;
    before = text.slice(-8);
  }
  return false;
}
