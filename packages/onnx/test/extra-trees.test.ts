import { predictRows } from "@gridfold/learn";
import { expect, test } from "vitest";
import {
  fitAll,
  rowsOf,
  simulateColumns,
  texts,
} from "../../learn/test/support/tables.js";
import {
  classesUpTo,
  inClasses,
} from "../../learn/test/support/wide-tables.js";
import { exportOnnx } from "../src/index.js";
import { runOnnx } from "./run-onnx.js";

const ROWS = 1500;
const MANY_LEVELS = texts(
  "level",
  Array.from({ length: ROWS }, (_, row) => `c${row % 300}`),
);

test.each([
  [0, [], "prediction"],
  [0, [MANY_LEVELS], "prediction"],
  [2, [], "probability"],
  [2, [MANY_LEVELS], "probability"],
  [7, [], "classProbabilities"],
  [7, [MANY_LEVELS], "classProbabilities"],
])(
  "deep extra trees of %i classes have the same bits (%#)",
  async (classes, more, output) => {
    const table = [...more, ...simulateColumns(3, ROWS, ["smooth", "gappy"])];
    const columns = classes ? inClasses(table, classes) : table;
    const { model } = fitAll(
      columns,
      "extraTrees",
      { numTrees: 4, minInstancesPerNode: 1 },
      classes ? classesUpTo(classes) : {},
    );
    expect(model.state.trees[0].depth).toBeGreaterThan(12);
    // Each row takes its features from two of the training rows.
    const rows = rowsOf(columns, Array(300).keys()).map((row, at, all) => ({
      ...row,
      x0: all.at(-at).x0,
    }));
    rows.push({ level: "new", x0: null, x1: 1e300 });
    const theirs = await runOnnx(exportOnnx(model), model.inputs, rows);
    expect(theirs[output]).toEqual([...predictRows(model, rows)]);
  },
);
