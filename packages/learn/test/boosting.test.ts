import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { measure, predictRows } from "../src/index.js";
import { drawRows, setAside } from "../src/trees/sampling.js";
import { plainBoosting } from "./support/plain-boosting.js";
import {
  CLASSES,
  fitAll,
  numbers,
  SEEDED,
  simulateColumns,
  uniformFrom,
  withClasses,
  outcomeOf,
} from "./support/tables.js";

const near = (values) => values.map((value) => expect.closeTo(value, 7));

describe.each(["squared", "absolute", "logistic"])(
  "with %s loss",
  (lossType) => {
    test("boosting predicts what its plain twin does, and stops at the same tree", () => {
      const anyParams = fc.record({
        maxDepth: fc.integer({ min: 0, max: 3 }),
        maxBins: fc.constantFrom(4, 12),
        minInstancesPerNode: fc.constant(12),
        minInfoGain: fc.constantFrom(0.001, 0.02),
        maxIter: fc.integer({ min: 1, max: 9 }),
        stepSize: fc.constantFrom(0.1, 0.45),
        firstTree: fc.constantFrom("full", "shrunk"),
        regLambda: fc.constantFrom(0, 0.5, 30),
        subsamplingRate: fc.constantFrom(1, 0.7),
        featureSubsetStrategy: fc.constantFrom("all", "sqrt"),
        validationFraction: fc.constantFrom(0, 0.25),
        validationTol: fc.constantFrom(0.001, 0.03),
        patience: fc.constantFrom(1, 3),
      });
      // Nine features fill a record, and ten need a wider one.
      const property = fc.property(
        fc.nat(),
        fc.constantFrom(2, 9, 10),
        anyParams,
        (seed, features, given) => {
          const simulated = simulateColumns(
            seed,
            150,
            Array(features).fill("smooth"),
          );
          const classifies = lossType === "logistic";
          const params = { ...given, lossType };
          const { training, model, predictions } = classifies
            ? fitAll(withClasses(simulated), "gbt", params, CLASSES)
            : fitAll(simulated, "gbt", params);
          const plain = plainBoosting(params, training);
          expect(model.state.trees).toHaveLength(plain.trees);
          expect([...predictions]).toEqual(near(plain.predictions));
          expect(model.state.importances).toEqual(near(plain.importances));
        },
      );
      fc.assert(property, { ...SEEDED, numRuns: 25 });
    });
  },
);

test("a leaf is its rows' sum over their number plus regLambda", () => {
  const columns = [numbers("x", [1, 2, 3, 4]), numbers("y", [0, 0, 12, 12])];
  expect([
    ...fitAll(columns, "gbt", { maxIter: 1, regLambda: 4 }).predictions,
  ]).toEqual([4, 4, 8, 8]);
});

test("a shrunk first tree moves from the mean by 2 × stepSize, and so does the next", () => {
  // The mean is 8, which is no row's target.
  const columns = [numbers("x", [1, 2, 3]), numbers("y", [0, 0, 24])];
  const after = (maxIter) => [
    ...fitAll(columns, "gbt", { maxIter, stepSize: 0.125, firstTree: "shrunk" })
      .predictions,
  ];
  expect([after(1), after(2)]).toEqual([
    [6, 6, 12],
    [4.5, 4.5, 15],
  ]);
});

test("absolute loss shrugs off outliers, in any units", () => {
  const random = uniformFrom(5);
  const x = Array.from({ length: 600 }, () => random());
  const clean = Float64Array.from(x, (value) => 1e5 * value);
  const columns = [
    numbers("x", x),
    numbers(
      "y",
      clean.map((value) => (random() < 0.05 ? 1e7 : value)),
    ),
  ];
  const errorWith = (lossType) =>
    measure(
      outcomeOf(
        clean,
        fitAll(columns, "gbt", { lossType, maxDepth: 3 }).predictions,
      ),
    ).mae;
  expect(errorWith("absolute")).toBeLessThan(3000);
  expect(errorWith("squared")).toBeGreaterThan(1e5);
});

test("early stopping ends a run on noise long before maxIter", () => {
  const random = uniformFrom(8);
  const columns = ["x", "y"].map((name) =>
    numbers(name, Array.from({ length: 400 }, random)),
  );
  const params = {
    maxIter: 5000,
    validationFraction: 0.3,
    validationTol: 0,
    patience: 5,
  };
  expect(fitAll(columns, "gbt", params).model.state.trees.length).toBeLessThan(
    15,
  );
});

test("rows are set aside exactly, and each tree draws its own share of the others", () => {
  const { fitted, held } = setAside(10_000, 0.2, 1);
  expect([held.length, new Set([...fitted, ...held]).size]).toEqual([
    2000, 10_000,
  ]);
  const [first, second] = [0, 1].map((tree) => drawRows(fitted, 0.5, 1, tree));
  expect(first.length / 8000).toBeCloseTo(0.5, 1);
  expect(first).not.toEqual(second);
});

test.each([
  [[7], { validationFraction: 0.9 }],
  [[7, 7, 7], { subsamplingRate: 1e-9, regLambda: 1 }],
  [[7, 7], { lossType: "absolute" }],
])("the targets %j can be boosted with %j", (y, params) => {
  const columns = [
    numbers(
      "x",
      y.concat(y).map((_, row) => row),
    ),
    numbers("y", y.concat(y)),
  ];
  expect([
    ...predictRows(fitAll(columns, "gbt", params).model, [{ x: 0 }]),
  ]).toEqual([7]);
});
