import { problemOf } from "@gridfold/spec";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  describeModel,
  modelType,
  predictRows,
  scoreFold,
} from "../src/index.js";
import { drawNormal, hash } from "../src/numeric/random.js";
import {
  anyColumns,
  candidatesOf,
  fitAll,
  numbers,
  readInputs,
  SEEDED,
  SHAPE,
  studyOf,
  texts,
} from "./support/tables.js";

const logistic = modelType("logistic");
const range = (count) => Array.from({ length: count }, (_, at) => at);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const fit = (columns, classCount, params = {}, settings = {}) =>
  fitAll(columns, "logistic", params, {
    classes: range(classCount),
    ...settings,
  });

/** Simulated classes around their own centres, with noise that all features share. */
function clusters(labels, features) {
  const noise = (salt, at) => drawNormal(hash(salt, at));
  const column = (j) =>
    labels.map(
      (label, row) =>
        noise(j, row) + noise(1000, row) + noise(2000 + j, label) / 2,
    );
  return [
    ...range(features).map((j) => numbers(`x${j}`, column(j))),
    numbers("y", labels),
  ];
}

/** The largest breach of the conditions for a minimum, from the definition, per deviation of a column. */
function breachOf(
  { training, model, predictions },
  { regParam, elasticNetParam, standardization = true, fitIntercept = true },
) {
  const { targets, encodings, inputs } = training;
  const { byClass } = model.state;
  const rows = targets.length;
  const design = readInputs(inputs).flatMap(
    (values, feature) =>
      encodings[feature].categories?.map((_, index) =>
        values.map((value) => Number(value === index)),
      ) ?? [values],
  );
  const deviations = design.map((values) => {
    const mean = sum(values) / rows;
    return new Set(values).size > 1
      ? Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / (rows - 1))
      : 0;
  });
  const breaches = byClass.map(({ weights }, label) => {
    const errors = [...targets].map(
      (target, row) =>
        (predictions[row * byClass.length + label] - Number(target === label)) /
        rows,
    );
    const ofColumns = design.map((values, j) => {
      if (deviations[j] === 0) return weights[j] === 0 ? 0 : Infinity;
      const unit = standardization ? deviations[j] : 1;
      const l1 = regParam * elasticNetParam * unit;
      const slope =
        sum(values.map((value, row) => value * errors[row])) +
        regParam * (1 - elasticNetParam) * unit ** 2 * weights[j];
      const left =
        weights[j] === 0
          ? Math.abs(slope) - l1
          : Math.abs(slope + Math.sign(weights[j]) * l1);
      return left / deviations[j];
    });
    return Math.max(fitIntercept ? Math.abs(sum(errors)) : 0, ...ofColumns);
  });
  return Math.max(...breaches);
}

test("a fit is the minimum of the plainly written objective", () => {
  const anyParams = fc.record({
    regParam: fc.constantFrom(0, 1e-4, 0.01, 0.3),
    elasticNetParam: fc.constantFrom(0, 0.5, 1),
    standardization: fc.boolean(),
    fitIntercept: fc.boolean(),
  });
  fc.assert(
    fc.property(
      anyColumns({ mostFeatures: 8 }),
      fc.integer({ min: 3, max: 7 }),
      anyParams,
      (columns, classCount, params) => {
        const { values } = columns.at(-1);
        const sorted = values.toSorted();
        const labels = values.map((value) =>
          Math.floor((sorted.indexOf(value) * classCount) / values.length),
        );
        const fitted = fit(
          columns.with(-1, numbers("y", labels)),
          classCount,
          params,
        );
        expect(logistic.isUnconverged(fitted.model.state)).toBe(false);
        expect(breachOf(fitted, params)).toBeLessThan(1e-5);
      },
    ),
    SEEDED,
  );
});

test.each([
  { classCount: 100, features: 4, rows: 600, elasticNetParam: 0.5 },
  // These have enough rows and features for the blocks to be estimated from a sample.
  { classCount: 4, features: 30, rows: 1200, elasticNetParam: 0 },
  { classCount: 4, features: 30, rows: 1200, elasticNetParam: 1 },
])(
  "so is one of $classCount classes and $features features at α = $elasticNetParam",
  ({ classCount, features, rows, elasticNetParam }) => {
    const params = { regParam: 0.001, elasticNetParam };
    const rare = numbers(
      "rare",
      range(rows).map((row) => Number(row % 401 === 7)),
    );
    const labels = range(rows).map((row) => row % classCount);
    expect(
      breachOf(
        fit([rare, ...clusters(labels, features)], classCount, params),
        params,
      ),
    ).toBeLessThan(1e-5);
  },
);

test.each([undefined, "balanced"])(
  "a class of one row gets its share, with classWeight %s",
  (classWeight) => {
    const labels = range(1000).map((row) => (row === 0 ? 2 : row % 2));
    const { predictions, training } = fit(
      clusters(labels, 3),
      3,
      { regParam: 0.01 },
      { classWeight },
    );
    const share =
      sum(
        labels.map(
          (_, row) =>
            predictions[3 * row + 2] * (training.fitWeights?.[row] ?? 1),
        ),
      ) / 1000;
    expect(share).toBeCloseTo(classWeight ? 1 / 3 : 1 / 1000, 6);
  },
);

test("separable classes end with finite coefficients and sure predictions", () => {
  const labels = range(90).map((row) => Math.floor(row / 30));
  const { model, predictions } = fit(
    [numbers("x", range(90)), numbers("y", labels)],
    3,
  );
  expect(logistic.isSound(model.state, model.encodings, problemOf(model))).toBe(
    true,
  );
  expect(logistic.isUnconverged(model.state)).toBe(false);
  labels.forEach((label, row) =>
    expect(predictions[3 * row + label]).toBeCloseTo(1, 8),
  );
});

test.each([
  {},
  { regParam: 0.02, elasticNetParam: 1 },
  { fitIntercept: false },
])(
  "an absent class gets a small probability, and changes little else, at %o",
  (params) => {
    const columns = clusters(
      range(90).map((row) => row % 3),
      2,
    );
    const without = fit(columns, 3, params).predictions;
    const skipping = columns
      .at(-1)
      .values.map((label) => (label > 0 ? label + 1 : 0));
    const { predictions } = fit(
      columns.with(-1, numbers("y", skipping)),
      4,
      params,
    );
    for (const absent of predictions.filter((_, at) => at % 4 === 1)) {
      expect(absent).toBeGreaterThan(0);
      expect(absent).toBeLessThan(1e-6);
    }
    expect([...predictions].filter((_, at) => at % 4 !== 1)).toEqual(
      [...without].map((each) => expect.closeTo(each, 5)),
    );
  },
);

test("training rows of one class predict that class", () => {
  const { predictions } = fit(clusters([1, 1, 1, 1], 2), 3);
  expect([...predictions.subarray(0, 3)]).toEqual(
    [0, 1, 0].map((each) => expect.closeTo(each, 5)),
  );
});

const THREE = clusters(
  range(120).map((row) => row % 3),
  3,
);

test("a fit that runs out of steps says so, and no candidate depends on another", () => {
  const study = studyOf(THREE, { classes: range(3) });
  const candidates = candidatesOf("logistic", [
    { maxIter: 1 },
    { regParam: 0.01, elasticNetParam: 1 },
    {},
  ]);
  const together = scoreFold(study, candidates, 0);
  expect(together.map(({ metrics }) => metrics.unconverged)).toEqual([
    true,
    undefined,
    undefined,
  ]);
  expect(candidates.flatMap((each) => scoreFold(study, [each], 0))).toEqual(
    together,
  );
});

test("the explanation's coefficients give the predictions, whatever the scaling", () => {
  const kind = texts(
    "kind",
    range(120).map((row) => (row % 7 < 3 ? "a" : "b")),
  );
  const { model } = fit(
    [kind, ...THREE],
    3,
    { regParam: 0.1, standardization: false },
    { scaling: "minmax" },
  );
  const { byClass, coefficients, scaling } = describeModel(model);
  expect(coefficients).toBeUndefined();
  expect(Object.keys(scaling)).toEqual(["x0", "x1", "x2"]);
  const odds = byClass.map(({ intercept, coefficients: of }) =>
    Math.exp(intercept + of["kind=b"] + 2 * of.x0 - of.x2),
  );
  expect([
    ...predictRows(model, [{ kind: "b", x0: 2, x1: 0, x2: -1 }]),
  ]).toEqual(odds.map((each) => expect.closeTo(each / sum(odds), 12)));
});

test("a state must fit the classes and the columns", () => {
  const { state, encodings } = fit(THREE, 3).model;
  const [first] = state.byClass;
  const isSound = (given, classCount) =>
    logistic.isSound(
      given,
      encodings,
      problemOf({ classes: range(classCount) }),
    );
  expect([isSound(state, 3), isSound(first, 2)]).toEqual([true, true]);
  const unsound = [
    [state, 4],
    [state, 2],
    [first, 3],
    [null, 3],
    [{ ...first, byClass: 1 }, 2],
    [{ byClass: state.byClass.with(2, { ...first, weights: [1] }) }, 3],
    [{ byClass: state.byClass.with(2, { ...first, intercept: null }) }, 3],
  ];
  expect(unsound.filter(([given, count]) => isSound(given, count))).toEqual([]);
});

test("cost, memory and the limit on columns allow for the classes", () => {
  const [few, many] = [3, 100].map((count) => ({
    ...SHAPE,
    oneHotColumns: 800,
    problem: problemOf({ classes: range(count) }),
  }));
  expect(logistic.cost([{}], many)).toBeGreaterThan(
    20 * logistic.cost([{}], few),
  );
  expect(logistic.memory([{}], many)).toBeGreaterThan(8 * 100 * 800 ** 2);
  expect(() => logistic.checkShape(few)).not.toThrow();
  expect(() => logistic.checkShape(many)).toThrow(
    "100 classes takes at most 707 columns",
  );
});
