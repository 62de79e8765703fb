import { predictRows } from "@gridfold/learn";
import { expect, test } from "vitest";
import {
  fitAll,
  numbers,
  rowsOf,
  simulateColumns,
  texts,
} from "../../learn/test/support/tables.js";
import { exportOnnx } from "../src/index.js";
import { runOnnx } from "./run-onnx.js";

const ROWS = 300;
const indices = [...Array(ROWS).keys()];
const simulated = simulateColumns(7, ROWS, [
  "smooth",
  "gappy",
  "category",
  "few",
  "constant",
]);
const y = simulated.at(-1);
const MIXED = [
  ...simulated.slice(0, -1),
  texts(
    "many",
    indices.map((row) => `m${Math.floor(Math.sqrt(row * 40))}`),
  ),
  numbers(
    "stamp",
    indices.map((row) => 1.7e12 + row),
  ),
];

test.each([
  ["a number", 0, {}, MIXED],
  [
    "a number from wide embeddings",
    0,
    { activation: "relu", embeddingSize: 6 },
    MIXED,
  ],
  ["two classes", 2, { hiddenLayerSizes: "5,7,3" }, MIXED],
  ["100 classes", 100, { maxBins: 1 }, MIXED],
  ["a number from a constant", 0, {}, [simulated[4]]],
  [
    "three classes from one level",
    3,
    {},
    [
      texts(
        "c",
        indices.map(() => "a"),
      ),
    ],
  ],
])(
  "an mlp that predicts %s is the same but for rounding",
  async (_, count, params, features) => {
    const sorted = y.values.toSorted();
    const labels = y.values.map((value) =>
      Math.floor((sorted.indexOf(value) * count) / ROWS),
    );
    const columns = [...features, count > 0 ? numbers("y", labels) : y];
    const { model } = fitAll(
      columns,
      "mlp",
      { hiddenLayerSizes: 12, maxEpochs: 10, nNetworks: 2, ...params },
      { classes: count > 0 ? indices.slice(0, count) : undefined },
    );
    const strange = [null, 1e300, -1e9].map((number) =>
      Object.fromEntries(
        features.map(({ name, type }) => [
          name,
          type === "text" ? "new" : number,
        ]),
      ),
    );
    const rows = [...rowsOf(columns, indices.slice(0, 60)), ...strange];
    for (const some of [rows, []]) {
      const { prediction, probability, classProbabilities } = await runOnnx(
        exportOnnx(model),
        model.inputs,
        some,
      );
      expect(classProbabilities ?? probability ?? prediction).toEqual(
        Array.from(predictRows(model, some), (value) =>
          expect.closeTo(value, 5),
        ),
      );
    }
  },
);
