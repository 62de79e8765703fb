import { predictRows, saveModel } from "@gridfold/learn";
import { Model } from "@gridfold/library";
import { expect, test } from "vitest";
import {
  fitAll,
  numbers,
  rowsOf,
  simulateColumns,
} from "../../learn/test/support/tables.js";
import { exportOnnx } from "../src/index.js";
import { runOnnx } from "./run-onnx.js";

/** A model of a simulated table, whose classes are equal ranges of its target's ranks. */
function fitClasses(type, params, count, kinds, rowCount = 400) {
  const columns = simulateColumns(7, rowCount, kinds);
  const { values } = columns.at(-1);
  const sorted = values.toSorted();
  const y = values.map((value) =>
    Math.floor((sorted.indexOf(value) * count) / rowCount),
  );
  const classes = [...Array(count).keys()];
  const { model } = fitAll(columns.with(-1, numbers("y", y)), type, params, {
    classes,
  });
  const unseen = Object.fromEntries(
    columns.map(({ name, type }) => [name, type === "text" ? "new" : null]),
  );
  return { model, rows: [...rowsOf(columns, y.keys()), unseen] };
}

async function compare(model, rows) {
  const theirs = await runOnnx(exportOnnx(model), model.inputs, rows);
  const { predictions } = new Model(saveModel(model)).predict(rows);
  expect(theirs.prediction).toEqual(predictions);
  return [theirs.classProbabilities, [...predictRows(model, rows)]];
}

// With a category a tree is walked by looking up, and without by the runtime's operator.
const MIXED = ["gappy", "category", "few"];
const NUMERIC = ["smooth", "gappy"];

test.each([
  ["tree", { maxDepth: 0 }, 4, NUMERIC],
  ["tree", { maxDepth: 6 }, 3, MIXED],
  ["forest", { numTrees: 7 }, 5, MIXED],
  ["forest", { numTrees: 6, maxDepth: 12 }, 100, NUMERIC],
])(
  "%s %j of %i classes has the same bits and labels",
  async (type, params, count, kinds) => {
    const { model, rows } = fitClasses(type, params, count, kinds);
    for (const some of [rows, rows.slice(0, 1), []]) {
      const [theirs, ours] = await compare(model, some);
      expect(theirs).toEqual(ours);
    }
  },
);

test.each([3, 20])(
  "logistic of %i classes is the same but for rounding",
  async (count) => {
    const { model, rows } = fitClasses(
      "logistic",
      { regParam: 0.01 },
      count,
      MIXED,
    );
    const named = { ...model, classes: model.classes.map((at) => `0${at}`) };
    for (const some of [[...rows, { ...rows[0], x0: 1e9 }], []]) {
      const [theirs, ours] = await compare(named, some);
      expect(theirs).toEqual(ours.map((value) => expect.closeTo(value, 13)));
    }
  },
);

test("a forest of 100 classes takes far less room than a share for each leaf and class", () => {
  const { model } = fitClasses(
    "forest",
    { numTrees: 10, maxDepth: 12 },
    100,
    NUMERIC,
    2000,
  );
  const nodes = model.state.trees.reduce(
    (sum, tree) => sum + tree.nodes.length / 16,
    0,
  );
  expect(exportOnnx(model).length).toBeLessThan(((nodes / 2) * 100 * 8) / 5);
});
