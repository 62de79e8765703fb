import type { ImportContext } from "../context.js";
import { refuseAt, type Part } from "../part.js";
import type { Records } from "../sources/source.js";
import { namedFields, type Table } from "../table.js";
import { cutLine, findGutters } from "../text/gutters.js";
import { filledLines, readLines } from "../text/lines.js";
import type { Row } from "../text/rows.js";
import { copyRows } from "./csv-scan.js";
import { checkedBody, describeGrid, findGrid } from "./grid.js";

/** Reads a table whose columns show only by their positions. Undefined if the file is none. */
export function readByPosition(
  part: Part,
  skipLines: number,
  context: ImportContext,
): Table | undefined {
  const found = findGutters(part, skipLines, context.options);
  if (!found) return undefined;
  const { ends, start } = found;
  const grid = findGrid(start, part, context);
  function* rows(): Generator<Row> {
    for (const line of readLines(part)) {
      yield line.text.trim() === ""
        ? { number: line.number, cells: [] }
        : cutLine(line, ends);
    }
  }
  grid.doubts.push({
    topic: "positions",
    message:
      `The rows of ${part.label} differ in their number of words, so its columns were told apart by their positions. ` +
      `Check that the names fit the values.`,
  });
  const origin = { part, unit: "line" as const };
  const body = checkedBody(rows(), grid, origin, context);
  return {
    ...copyRows(body, ends.length, origin, context),
    ...describeGrid(grid),
    format: "csv",
  };
}

/** Reads the records of a source whose format document gives each field's position. */
export function readRecords(
  part: Part,
  { title, header, pattern, fields }: Records,
  context: ImportContext,
): Table {
  const ends = Object.values(fields);
  function* rows(): Generator<Row> {
    for (const line of filledLines(part)) {
      const text = line.text.trimEnd();
      if (header?.test(text)) continue;
      if (!pattern.test(text)) {
        throw refuseAt(
          part,
          `line ${line.number}`,
          `this is no record of ${title}, which has ${ends.at(-1)} characters in fixed positions. Download the file again.`,
        );
      }
      yield cutLine(line, ends);
    }
  }
  return {
    ...copyRows(rows(), ends.length, { part, unit: "line" }, context),
    format: "csv",
    fields: namedFields(Object.keys(fields)),
  };
}
