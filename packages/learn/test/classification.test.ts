import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeModel, measure, refit, scoreFold } from "../src/index.js";
import {
  anyColumns,
  candidatesOf,
  CLASSES,
  fitAll,
  numbers,
  readInputs,
  SEEDED,
  simulateColumns,
  studyOf,
  texts,
  withClasses,
  outcomeOf,
} from "./support/tables.js";

const columns = withClasses(
  simulateColumns(4, 600, ["few", "category", "few", "constant", "few"]),
);
const settings = {
  ...CLASSES,
  validation: { method: "stratified", folds: 3, testFraction: 0.25 },
};

describe.each(["logistic", "tree", "forest", "gbt", "linear"])("%s", (type) => {
  const [candidate] = candidatesOf(type, [{}]);

  test("ranks the classes", () => {
    expect(
      refit(studyOf(columns, settings), candidate).test.areaUnderROC,
    ).toBeGreaterThan(0.75);
  });

  test("scores two words, and true and false, exactly as 0 and 1", () => {
    const labels = [...columns.at(-1).values];
    const scoresOf = (y, classes) =>
      scoreFold(
        studyOf([...columns.slice(0, -1), y], { ...settings, classes }),
        [candidate],
        0,
      );
    const expected = scoresOf(numbers("y", labels), [0, 1]);
    expect(
      scoresOf(
        texts(
          "y",
          labels.map((label) => (label ? "rain" : "sun")),
        ),
        ["sun", "rain"],
      ),
    ).toEqual(expected);
    expect(
      scoresOf({ ...numbers("y", labels), type: "boolean" }, [false, true]),
    ).toEqual(expected);
  });
});

test.each(["logistic", "tree", "forest", "gbt"])(
  "%s gives probabilities whose mean is the share of positives",
  (type) => {
    const { predictions, training, model } = fitAll(columns, type, {}, CLASSES);
    const mean = (values) =>
      values.reduce((sum, value) => sum + value) / values.length;
    expect(predictions.every((value) => value >= 0 && value <= 1)).toBe(true);
    expect(mean(predictions)).toBeCloseTo(mean(training.targets), 1);
    expect(describeModel(model).classes).toEqual([0, 1]);
  },
);

test("a forest classifier draws √p features, and boosting has logistic loss", () => {
  const fit = (type, params) => fitAll(columns, type, params, CLASSES);
  expect(fit("forest", {}).predictions).toEqual(
    fit("forest", { featureSubsetStrategy: 3 }).predictions,
  );
  expect(fit("forest", {}).predictions).not.toEqual(
    fit("forest", { featureSubsetStrategy: "onethird" }).predictions,
  );
  expect(fit("gbt", {}).model.params.lossType).toBe("logistic");
});

test("logistic coefficients meet the conditions of the optimum, with gaps, categories and constants", () => {
  const anyParams = fc.record({
    regParam: fc.constantFrom(0.001, 0.02, 0.3),
    elasticNetParam: fc.constantFrom(0, 0.5, 1),
    standardization: fc.boolean(),
    fitIntercept: fc.boolean(),
  });
  const property = fc.property(
    anyColumns({ mostFeatures: 8 }),
    anyParams,
    (table, params) => {
      const { training, model, predictions } = fitAll(
        withClasses(table),
        "logistic",
        params,
        CLASSES,
      );
      const rows = predictions.length;
      const dot = (x, y) =>
        x.reduce((sum, value, row) => sum + value * y[row], 0);
      const errors = predictions.map(
        (probability, row) => (probability - training.targets[row]) / rows,
      );
      const variables = readInputs(training.inputs).flatMap(
        (values, feature) => {
          const { categories } = training.encodings[feature];
          return categories
            ? categories.map((_, code) =>
                values.map((value) => Number(value === code)),
              )
            : [values];
        },
      );
      variables.forEach((values, j) => {
        if (new Set(values).size === 1) return;
        const mean = values.reduce((sum, value) => sum + value) / rows;
        const deviation =
          Math.hypot(...values.map((value) => value - mean)) /
          Math.sqrt(rows - 1);
        const unit = params.standardization ? deviation : 1;
        const weight = model.state.weights[j];
        const l1 = params.regParam * params.elasticNetParam * unit;
        const slope =
          dot(values, errors) +
          params.regParam * (1 - params.elasticNetParam) * unit * unit * weight;
        const violation =
          weight === 0
            ? Math.abs(slope) - l1
            : Math.abs(slope + Math.sign(weight) * l1);
        expect(violation / deviation).toBeLessThan(1e-5);
      });
    },
  );
  fc.assert(property, SEEDED);
});

test("classes that a line separates, beside a timestamp and a copy of a feature, still get finite coefficients", () => {
  const x = Array.from({ length: 50 }, (_, row) => row);
  const table = [
    numbers("x", x),
    numbers("copy", x),
    numbers(
      "time",
      x.map((row) => 1.7e12 + ((row * 7) % 11)),
    ),
    numbers(
      "y",
      x.map((row) => Number(row > 20)),
    ),
  ];
  const { predictions, model } = fitAll(table, "logistic", {}, CLASSES);
  expect([...predictions].map(Math.round)).toEqual([...table[3].values]);
  expect(model.state.weights.every(Number.isFinite)).toBe(true);
});

test.each([
  [
    [0, 0, 0, 0, 0, 1, 0, 1, 0],
    0,
    'The validation rows of fold 1 all have the label "dry"',
  ],
  [
    [0, 1, 0, 0, 0, 0, 0, 0, 0],
    0,
    'The training rows of fold 1 all have the label "dry"',
  ],
])(
  "a fold with one class is refused with the cure (%#)",
  (labels, fold, message) => {
    const table = [
      numbers("x", [...labels.keys()]),
      numbers("fold", [1, 1, 1, 2, 2, 2, 3, 3, 3]),
      texts(
        "y",
        labels.map((label) => (label ? "wet" : "dry")),
      ),
    ];
    const study = studyOf(table, {
      classes: ["dry", "wet"],
      validation: { method: "column", column: "fold" },
    });
    expect(() => scoreFold(study, candidatesOf("tree", [{}]), fold)).toThrow(
      `${message}, and a classifier needs both. Use a \`validation.column\` whose every value has different targets`,
    );
  },
);

test("areas are null for one class, and every metric for a score that is not finite", () => {
  const of = (actual, predicted) =>
    measure(outcomeOf(actual, predicted, CLASSES));
  expect(of([1, 1], [0.2, 0.9])).toMatchObject({
    areaUnderROC: null,
    areaUnderPR: null,
    accuracy: 0.5,
  });
  expect(new Set(Object.values(of([0, 1, 1], [0.2, NaN, 0.9])))).toEqual(
    new Set([null]),
  );
});
