import { findLabel, type Classes, type Column } from "@gridfold/spec";

/** 1 for each row of the positive class, and 0 for the others. */
export function markPositives(column: Column, classes: Classes): Float64Array {
  if (column.type !== "text") {
    const positive = Number(classes[1]);
    return column.values.map((value) => Number(value === positive));
  }
  const { codes, labels } = column;
  const isPositive = labels.map((label) => findLabel(classes, label) === 1);
  const marks = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) {
    marks[row] = isPositive[codes[row]] ? 1 : 0;
  }
  return marks;
}
