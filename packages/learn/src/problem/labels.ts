import { findLabel, type Column, type Problem } from "@gridfold/spec";

/** The index of each row's class. Planning has found every value among the classes. */
export function indexClasses(
  column: Column,
  { classes }: Problem,
): Float64Array {
  if (column.type !== "text") {
    const indices = new Map(classes.map((label, at) => [Number(label), at]));
    return column.values.map((value) => indices.get(value) ?? 0);
  }
  const { codes, labels } = column;
  const indices = labels.map((label) => Math.max(0, findLabel(classes, label)));
  const marks = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) marks[row] = indices[codes[row]];
  return marks;
}

/** The weight of the rows of each class. */
export function weighClasses(
  { classes }: Problem,
  targets: Float64Array,
  weights: Float64Array | undefined,
): Float64Array {
  const totals = new Float64Array(classes.length);
  for (let row = 0; row < targets.length; row++) {
    totals[targets[row]] += weights ? weights[row] : 1;
  }
  return totals;
}

/** Weights under which every class that occurs weighs the same, and all rows as much as before. */
export function balanceClasses(
  problem: Problem,
  targets: Float64Array,
  weights: Float64Array | undefined,
): Float64Array {
  const totals = weighClasses(problem, targets, weights);
  const met = totals.filter((total) => total > 0);
  const even = met.reduce((sum, total) => sum + total, 0) / met.length;
  return targets.map(
    (target, row) => (weights ? weights[row] : 1) * (even / totals[target]),
  );
}
