import { predictRows } from "@gridfold/learn";
import { expect, test } from "vitest";
import {
  fitAll,
  numbers,
  rowsOf,
  simulateColumns,
} from "../../learn/test/support/tables.js";
import { exportOnnx } from "../src/index.js";
import { runOnnx } from "./run-onnx.js";

const MIXED = ["smooth", "gappy", "category", "few"];

test.each([
  ["a regression", { nEstimators: 60 }, 0, MIXED],
  ["counts", { nEstimators: 10, objective: "poisson" }, 0, MIXED],
  ["two classes", { nEstimators: 30 }, 2, MIXED],
  ["many classes", { nEstimators: 10 }, 7, MIXED],
  [
    "trees without a split",
    { nEstimators: 2, earlyStopping: false },
    0,
    ["constant"],
  ],
  ["no trees", {}, 3, ["constant"]],
])(
  "boost of %s predicts the same but for rounding",
  async (_, params, count, kinds) => {
    const columns = simulateColumns(7, 600, kinds);
    const { values } = columns.at(-1);
    const sorted = values.toSorted();
    const y = count
      ? values.map((value) => Math.floor((sorted.indexOf(value) * count) / 600))
      : values;
    const classes = count ? [...Array(count).keys()] : undefined;
    const { model } = fitAll(
      columns.with(-1, numbers("y", y)),
      "boost",
      params,
      { classes },
    );
    const unseen = Object.fromEntries(
      columns.map(({ name, type }) => [name, type === "text" ? "new" : null]),
    );
    const file = exportOnnx(model);
    for (const rows of [[...rowsOf(columns, y.keys()), unseen], [unseen], []]) {
      const { classProbabilities, probability, prediction } = await runOnnx(
        file,
        model.inputs,
        rows,
      );
      const theirs = classProbabilities ?? probability ?? prediction;
      const ours = predictRows(model, rows);
      expect(theirs).toHaveLength(ours.length);
      expect(
        Math.max(0, ...ours.map((value, at) => Math.abs(value - theirs[at]))),
      ).toBeLessThan(1e-9);
    }
  },
);
