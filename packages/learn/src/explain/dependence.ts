import type { Column, Diagnostics } from "@gridfold/spec";
import type { Fit } from "../models/fit.js";
import { groupBy } from "../numeric/group-by.js";
import { allRows } from "../numeric/rows.js";
import { sortDoubles } from "../wasm/sort.js";
import type { Probe } from "./permutation.js";
import { tableAt } from "./sample.js";
import { predictVariants } from "./variants.js";

type Curves = NonNullable<Diagnostics["partialDependence"]>;

export const MOST_POINTS = 16;

/** The most frequent codes, or values that the rows have: all if they are few, or else evenly spaced quantiles. */
function gridOf(column: Column): number[] {
  if (column.type === "text") {
    return groupBy(column.codes, (code) => code)
      .sort((a, b) => b.length - a.length || a[0] - b[0])
      .slice(0, MOST_POINTS)
      .map(([code]) => code);
  }
  const sorted = sortDoubles(column.values.filter(Number.isFinite));
  const distinct = [...new Set(sorted)];
  if (distinct.length <= MOST_POINTS) return distinct;
  const quantilesOf = (values: ArrayLike<number>) =>
    Array.from(
      { length: MOST_POINTS },
      (_, at) => values[Math.floor(((at + 0.5) * values.length) / MOST_POINTS)],
    );
  const grid = [...new Set(quantilesOf(sorted))];
  // A column that is mostly one value would get no curve.
  if (grid.length >= MOST_POINTS / 4) return grid;
  const spread = quantilesOf(distinct).slice(grid.length);
  return [...new Set([...grid, ...spread])].sort((a, b) => a - b);
}

function labelOf(column: Column, value: number) {
  if (column.type === "text") return column.labels[value] ?? null;
  if (column.type === "time") return new Date(value).toISOString();
  return column.type === "boolean" ? value === 1 : value;
}

/**
 * At most `size` of the probe's rows, with their shares of its weight. They are spread evenly over its
 * predictions, so that a few of them have nearly the mean of all.
 */
function thinOut({ predicted, weights }: Probe, size: number) {
  const outputs = predicted.length / weights.length;
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const rows = allRows(weights.length);
  if (rows.length <= size) {
    return { rows, shares: weights.map((weight) => weight / total) };
  }
  // With more than two classes this is the mean index, which keeps rows of one class together.
  const levels = weights.map((_, row) =>
    predicted
      .subarray(row * outputs, (row + 1) * outputs)
      .reduce((sum, value, output) => sum + value * (output + 1), 0),
  );
  rows.sort((a, b) => levels[a] - levels[b] || 0);
  let [at, below] = [0, 0];
  const picked = allRows(size).map((step) => {
    const wanted = ((step + 0.5) / size) * total;
    while (at < rows.length - 1 && below + weights[rows[at]] < wanted) {
      below += weights[rows[at++]];
    }
    return rows[at];
  });
  return { rows: picked, shares: new Float64Array(size).fill(1 / size) };
}

/** `columns` are inputs of the model, with the values to draw grids from. It predicts about `predictions` rows. */
export function measureDependence(
  model: Fit,
  probe: Probe,
  columns: Column[],
  predictions: number,
): Curves {
  const grids = columns.map(gridOf);
  const points = grids.flat().length;
  if (points === 0) return [];
  const { rows, shares } = thinOut(probe, Math.ceil(predictions / points));
  const variants = columns.flatMap(({ name }, at) => {
    const input = model.inputs.findIndex((each) => each.name === name);
    return grids[at].map((value) => ({
      input,
      values: new Float64Array(rows.length).fill(value),
    }));
  });
  const inputs = tableAt(probe.inputs, model.inputs, rows);
  const means = predictVariants(model, inputs, variants).map((predicted) => {
    const outputs = predicted.length / rows.length;
    const sums = Array<number>(outputs).fill(0);
    for (let at = 0; at < predicted.length; at++) {
      sums[at % outputs] += shares[Math.floor(at / outputs)] * predicted[at];
    }
    return sums;
  });
  return columns
    .map((column, at) => ({
      column: column.name,
      values: grids[at].map((value) => labelOf(column, value)),
      predictions: means.splice(0, grids[at].length),
    }))
    .filter(
      (curve) =>
        curve.values.length > 0 &&
        curve.predictions.flat().every(Number.isFinite),
    );
}
