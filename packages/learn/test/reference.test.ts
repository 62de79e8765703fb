// Against scikit-learn and SciPy. fixtures/generate.py made the answers.
import { expect, test } from "vitest";
import { compareFolds, measure, tieFactor } from "../src/index.js";
import { bootstrap } from "../src/report/bootstrap.js";
import reference from "./fixtures/reference.json" with { type: "json" };
import {
  CLASSES,
  fitAll,
  numbers,
  texts,
  outcomeOf,
} from "./support/tables.js";

const dense = Object.entries(reference.numbers).map(([name, values]) =>
  numbers(name, values),
);
const y = numbers("y", reference.labels);
const near = (values, digits) =>
  values.map((value) => expect.closeTo(value, digits));

test.each(reference.logistic)(
  "logistic coefficients at $params",
  ({ params, intercept, weights }) => {
    const kinds = params.regParam > 0 ? [texts("kind", reference.kinds)] : [];
    const { state } = fitAll(
      [...dense, ...kinds, y],
      "logistic",
      params,
      CLASSES,
    ).model;
    expect([state.intercept, ...state.weights]).toEqual(
      near([intercept, ...weights], 5),
    );
    expect(state.weights.map((weight) => weight === 0)).toEqual(
      weights.map((weight) => weight === 0),
    );
  },
);

test.each(reference.trees)(
  "a Gini tree at $params",
  ({ params, probabilities, importances }) => {
    const { model, predictions } = fitAll(
      [...dense, y],
      "tree",
      params,
      CLASSES,
    );
    expect([...predictions]).toEqual(near(probabilities, 10));
    expect(model.state.importances).toEqual(near(importances, 10));
  },
);

test.each(reference.scores)(
  "the curves' areas, log loss and accuracy (%#)",
  ({ probabilities, ...expected }) => {
    const metrics = measure(outcomeOf(y.values, probabilities, CLASSES));
    expect(Object.keys(expected).map((name) => metrics[name])).toEqual(
      near(Object.values(expected), 10),
    );
  },
);

test.each(reference.tTests)(
  "the corrected t-test and its interval (%#)",
  ({ scores, others, size, p, difference }) => {
    const folds = scores.map(() => size);
    const comparison = compareFolds(scores, others, folds);
    expect(comparison.tied).toBe(p >= 0.05);
    expect(Object.values(comparison.difference)).toEqual(
      near(Object.values(difference), 7),
    );
    const gaps = scores.map(
      (score, fold) => score - others[fold] - difference.mean,
    );
    const deviation = Math.hypot(...gaps) / Math.sqrt(gaps.length - 1);
    expect(tieFactor(folds) * deviation).toBeCloseTo(
      difference.high - difference.mean,
      7,
    );
  },
);

test("bootstrap intervals agree to within the noise of resampling", () => {
  const [actual, predicted] = [
    y.values,
    Float64Array.from(reference.scores[0].probabilities),
  ];
  const outcome = outcomeOf(actual, predicted, CLASSES);
  const scored = { outcome, metrics: measure(outcome) };
  const intervals = bootstrap(
    scored,
    { count: actual.length, ofRow: Uint16Array.from(actual.keys()) },
    1,
  );
  for (const [metric, { low, high }] of Object.entries(reference.intervals)) {
    expect(Math.abs(intervals[metric].low - low), metric).toBeLessThan(
      0.07 * (high - low),
    );
    expect(Math.abs(intervals[metric].high - high), metric).toBeLessThan(
      0.07 * (high - low),
    );
  }
});

test("two positives among twenty rows give no interval", () => {
  const predicted = Float64Array.from({ length: 20 }, (_, row) => row / 20);
  const actual = predicted.map((score) => Number(score >= 0.9));
  const outcome = outcomeOf(actual, predicted, CLASSES);
  const scored = { outcome, metrics: measure(outcome) };
  expect(
    bootstrap(scored, { count: 20, ofRow: Uint16Array.from(actual.keys()) }, 1),
  ).toEqual({});
});
