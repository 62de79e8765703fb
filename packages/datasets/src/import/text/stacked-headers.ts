import { columnKinds, countValues, isValue, kindOf } from "./cell-kind.js";
import { extentOf, isFilled, type Row, type TableStart } from "./rows.js";

/** Finds the names among several rows that could each pass for them, being as wide as the table. */
export function findStackedHeader(rows: Row[]): TableStart | undefined {
  return ofLogger(rows) ?? belowFacts(rows) ?? ofLevels(rows);
}

/** Campbell's loggers write a row about themselves, then names, units and how each value was sampled. */
function ofLogger(rows: Row[]): TableStart | undefined {
  const [title, header] = rows;
  const subtitles = rows.slice(2, 4);
  return title?.cells[0] === "TOA5" &&
    subtitles.every((row) => countValues(row) === 0)
    ? { titles: [title], header, subtitles, body: rows.slice(4) }
    : undefined;
}

/** A table of one row, such as the place of a forecast, above the real one. */
function belowFacts(rows: Row[]): TableStart | undefined {
  const [labels, facts, header, ...body] = rows;
  if (!labels || !facts || !header) return undefined;
  const kinds = columnKinds(body, header.cells.length);
  const areFacts =
    countValues(labels) === 0 &&
    countValues(facts) > 0 &&
    facts.cells.some((cell, at) => {
      const below = kinds[at] ?? "none";
      return isValue(below) && ![below, "none"].includes(kindOf(cell));
    });
  // A word for a missing value would be the same in each column, and a repeated header the same as the first.
  const names = header.cells.filter(isFilled);
  const isNew =
    new Set(names).size === names.length &&
    header.cells.some((cell, at) => cell !== labels.cells[at]);
  return areFacts && isNew && namesAllValues(header, body)
    ? { titles: [labels, facts], header, subtitles: [], body }
    : undefined;
}

/**
 * pandas writes each level of the names in a row, and the name of the first column in another.
 * A level with one label throughout, such as a share's ticker, tells no columns apart.
 */
function ofLevels(rows: Row[]): TableStart | undefined {
  const [names, level, index, ...body] = rows;
  if (!names || !level || !index) return undefined;
  const cells = [index.cells[0] ?? "", ...names.cells.slice(1)];
  const header = { ...names, cells };
  const isLevels =
    extentOf(index.cells) === 1 &&
    new Set(level.cells.slice(1)).size === 1 &&
    namesAllValues(level, body) &&
    namesAllValues(header, body);
  return isLevels
    ? { titles: [], header, subtitles: [level, index], body }
    : undefined;
}

/** Whether there are several columns of values, and the row has a word above each. */
function namesAllValues({ cells }: Row, body: Row[]): boolean {
  const kinds = columnKinds(body, cells.length);
  const above = cells.filter((_, at) => isValue(kinds[at] ?? "none"));
  return above.length >= 2 && above.every((cell) => kindOf(cell) === "word");
}
