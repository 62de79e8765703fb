import type { Classes, Column } from "@gridfold/spec";

/** 1 for each row of the positive class, and 0 for the others. */
export function markPositives(
  column: Column,
  [, positive]: Classes,
): Float64Array {
  const [cells, wanted] =
    column.type === "text"
      ? [column.codes, column.labels.indexOf(String(positive))]
      : [column.values, Number(positive)];
  const marks = new Float64Array(cells.length);
  for (let row = 0; row < cells.length; row++) {
    marks[row] = cells[row] === wanted ? 1 : 0;
  }
  return marks;
}
