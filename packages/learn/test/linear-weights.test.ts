import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { TrainingSet } from "../src/index.js";
import { gramsOf } from "../src/linear/block-gram.js";
import {
  anyColumns,
  CLASSES,
  fitAll,
  numbers,
  SEEDED,
  simulateColumns,
  studyOf,
  uniformFrom,
  withClasses,
} from "./support/tables.js";

/** The same columns with `y` cut into classes of unequal size. */
function inClasses(columns, classes) {
  if (!classes) return columns;
  const { values } = columns.at(-1);
  const sorted = values.toSorted();
  const labels = values.map((value) =>
    Math.floor((sorted.indexOf(value) / values.length) ** 1.5 * classes.length),
  );
  return columns.with(-1, numbers("y", labels));
}

const pickRows = (columns, rows) =>
  columns.map((column) =>
    column.type === "text"
      ? { ...column, codes: Int32Array.from(rows, (row) => column.codes[row]) }
      : numbers(
          column.name,
          rows.map((row) => column.values[row]),
        ),
  );

function largestDifference(...fits) {
  const [ours, theirs] = fits.map(({ model: { state } }) =>
    (state.byClass ?? [state]).flatMap(({ intercept, weights, scalers }) => [
      intercept,
      ...weights,
      ...scalers.flatMap(({ offset, scale }) => [offset, scale]),
    ]),
  );
  expect(ours).toHaveLength(theirs.length);
  return Math.max(...ours.map((value, at) => Math.abs(value - theirs[at])));
}

describe.each([
  { type: "linear", what: "a number", classes: undefined },
  { type: "linear", what: "two classes", classes: [0, 1] },
  { type: "logistic", what: "two classes", classes: [0, 1] },
  { type: "logistic", what: "three classes", classes: [0, 1, 2] },
])("$type of $what", ({ type, classes }) => {
  const fitWeighted = (columns, weights, params, settings = {}) =>
    fitAll([numbers("w", weights), ...columns], type, params, {
      classes,
      weight: "w",
      ...settings,
    });

  test("whole-number weights equal repeated rows", () => {
    // An L2 term makes the minimum unique.
    const anyParams = fc.record({
      regParam: fc.constantFrom(0.02, 0.3),
      elasticNetParam: fc.constantFrom(0, 0.5),
      standardization: fc.boolean(),
      fitIntercept: fc.boolean(),
    });
    const anySettings = fc.record({
      scaling: fc.constantFrom("none", "standard", "minmax"),
      classWeight: fc.constantFrom(undefined, classes && "balanced"),
    });
    fc.assert(
      fc.property(
        anyColumns({ mostRows: 80, mostFeatures: 5 }),
        fc.nat(),
        anyParams,
        anySettings,
        (given, seed, params, settings) => {
          const columns = inClasses(given, classes);
          const random = uniformFrom(seed);
          const weights = [...columns.at(-1).values].map(
            () => 1 + Math.floor(4 * random()),
          );
          const repeated = weights.flatMap((weight, row) =>
            Array(weight).fill(row),
          );
          expect(
            largestDifference(
              fitWeighted(columns, weights, params, settings),
              fitAll(pickRows(columns, repeated), type, params, {
                classes,
                ...settings,
              }),
            ),
          ).toBeLessThan(5e-5);
        },
      ),
      { ...SEEDED, numRuns: 25 },
    );
  });

  const columns = inClasses(
    simulateColumns(3, 2500, ["smooth", "gappy", "category", "constant"]),
    classes,
  );
  const params = { regParam: 0.05, elasticNetParam: 0.3 };

  test.each([1 / 2500, 1e-9, 1e-300])(
    "equal weights of %s equal none",
    (weight) => {
      expect(
        largestDifference(
          fitWeighted(columns, Array(2500).fill(weight), params),
          fitAll(columns, type, params, { classes }),
        ),
      ).toBeLessThan(5e-5);
    },
  );

  test("the size of huge weights does not matter", () => {
    const [large, huge] = [1e9, 1e303].map((size) => {
      const random = uniformFrom(5);
      return fitWeighted(
        columns,
        Array.from({ length: 2500 }, () => size * (0.1 + random())),
        params,
      );
    });
    expect(largestDifference(huge, large)).toBeLessThan(5e-5);
  });
});

test.each([undefined, "balanced"])(
  "weighted folds share their Gram matrices, with classWeight %s",
  (classWeight) => {
    const columns = withClasses(simulateColumns(1, 60, ["smooth"]));
    const weights = numbers("w", Array.from({ length: 60 }, uniformFrom(2)));
    const study = studyOf([weights, ...columns], {
      ...CLASSES,
      weight: "w",
      classWeight,
      validation: { folds: 3 },
    });
    const sums = study.partition.layout.folds.flatMap(({ train }) =>
      gramsOf(new TrainingSet(study, train, { kept: false })).map(
        (gram) => gram.sums,
      ),
    );
    // Each block is in two of the three training sets.
    expect(new Set(sums).size).toBe(sums.length / 2);
  },
);
