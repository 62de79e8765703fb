import { expect, test } from "vitest";
import { predictRows } from "../src/index.js";
import { CLASSES, fitAll, numbers, withClasses } from "./support/tables.js";
import { column, noise } from "./support/verdicts.js";

const x = column("x", (row) => noise(row, 1));
const y = column("y", (row) => noise(row, 1) + noise(row, 2));
const cycling = (values) =>
  column("total", (row) => values[row % values.length]);

const NOISY = [
  [[1, 1.0000000000000002, 0.9999999999999999]],
  [[-3e-9, -3.0000000000000004e-9, null]],
  [[100, 99.9999999999999, 100.000000000001]],
  [[0, 0.1 + 0.2 - 0.3, 0.3 - 0.1 - 0.2]],
  [[0, 1.11022302462516e-16, -2.22044604925031e-16]],
  [[1, 0.99999994, 1.0000001]],
  [[1, Math.fround(0.99999994), Math.fround(1.0000001)]],
];

test.each(NOISY)("%j gets no weight, whatever the scaling", (values) => {
  const columns = [x, cycling(values), y];
  for (const scaling of ["none", "standard", "minmax"]) {
    for (const standardization of [true, false]) {
      const params = { regParam: 0.01, standardization };
      const fits = [
        fitAll(columns, "linear", params, { scaling }),
        fitAll(withClasses(columns), "logistic", params, {
          scaling,
          ...CLASSES,
        }),
      ];
      for (const { model } of fits) {
        expect(model.state.weights).toEqual([expect.any(Number), 0]);
      }
    }
  }
});

test.each(NOISY)("no tree splits on %j", (values) => {
  for (const maxBins of [2, 32]) {
    const { model } = fitAll([x, cycling(values), y], "tree", {
      maxDepth: 8,
      maxBins,
    });
    expect(model.state.importances).toEqual([1, 0]);
  }
});

test.each([
  [1.7e12, 1],
  [1e15, 1],
  [1e9, 0.001],
  [1e6, 0.0625],
  [0, 1e-30],
  [0, 1e-16],
])("steps from %d by %d are real", (offset, step) => {
  const columns = [
    column("x", (row) => offset + step * (row % 4)),
    column("y", (row) => row % 4),
  ];
  for (const type of ["linear", "tree"]) {
    const { model } = fitAll(columns, type);
    expect(predictRows(model, [{ x: offset + 3 * step }])[0]).toBeCloseTo(3, 0);
  }
});

test("only the training rows decide what is constant", () => {
  const settings = { validation: { testFraction: 0.2 } };
  const total = cycling(NOISY[0][0]);
  const { training } = fitAll([x, total, y], "linear", {}, settings);
  const trained = new Set(training.rows);
  const varied = numbers(
    "total",
    total.values.map((value, row) => (trained.has(row) ? value : row)),
  );
  const { model } = fitAll([x, varied, y], "linear", {}, settings);
  expect(model.state.weights[1]).toBe(0);
});
