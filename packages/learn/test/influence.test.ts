import { foldMetrics, METRIC_NAMES, METRICS } from "@gridfold/spec";
import fc from "fast-check";
import { expect, test } from "vitest";
import { measure, scoreFold } from "../src/index.js";
import { Jackknife } from "../src/problem/influence.js";
import {
  packInfluence,
  unpackInfluence,
} from "../src/problem/pack-influence.js";
import { bucketsOfFold } from "../src/study/buckets.js";
import { rowsOfFold } from "../src/study/folds.js";
import {
  candidatesOf,
  outcomeOf,
  SEEDED,
  studyOf,
  uniformFrom,
} from "./support/tables.js";
import { column, PLAIN } from "./support/verdicts.js";

const COUNT = 7;
const CLASSES = { binary: [0, 1], multiclass: [0, 1, 2] };

function simulate(kind, rows, isWeighted, { skill = 0.3, levels = 1e9 } = {}) {
  const random = uniformFrom(rows);
  const classes = CLASSES[kind];
  const cells = Array.from({ length: rows }, () => {
    const actual = classes ? Math.floor(random() * classes.length) : random();
    const near = (value) =>
      Math.round(levels * (skill * value + (1 - skill) * random())) / levels;
    return {
      actual,
      predicted:
        kind === "multiclass"
          ? classes.map((each) => near(Number(each === actual)))
          : [near(actual)],
      weight: 0.5 + random(),
      bucket: Math.floor(random() * COUNT),
    };
  });
  const outcome = (some) =>
    outcomeOf(
      some.map(({ actual }) => actual),
      some.flatMap(({ predicted }) => predicted),
      {
        classes,
        weights: isWeighted ? some.map(({ weight }) => weight) : undefined,
      },
    );
  return { cells, outcome };
}

/** The largest difference from scoring afresh without each bucket, over the score's standard error. */
function errorOfJackknife({ cells, outcome }, name) {
  const scores = Array.from(
    { length: COUNT },
    (_, left) =>
      measure(outcome(cells.filter(({ bucket }) => bucket !== left)), [name])[
        name
      ],
  );
  const mean = scores.reduce((sum, score) => sum + score) / COUNT;
  const plain = scores.map(
    (score) => Math.sqrt(1 - 1 / COUNT) * (mean - score),
  );
  const ofRow = Uint16Array.from(cells, ({ bucket }) => bucket);
  const [fast] = new Jackknife({ count: COUNT, ofRow }).influences(
    outcome(cells),
    [name],
  );
  return (
    Math.max(...plain.map((each, at) => Math.abs(each - fast[at]))) /
    Math.hypot(...plain)
  );
}

test.each(
  METRIC_NAMES.flatMap((name) =>
    METRICS[name].problems.map((kind) => [name, kind]),
  ),
)(
  "the influence on %s (%s) is that of leaving each bucket out",
  (name, kind) => {
    for (const isWeighted of [false, true]) {
      expect(
        errorOfJackknife(simulate(kind, 2500, isWeighted), name),
      ).toBeLessThan("ofRanks" in METRICS[name].formula ? 0.05 : 1e-9);
    }
  },
);

test("levels of the score keep a tree's ties, and a near-perfect model's few mistakes", () => {
  const errorWith = (options) =>
    errorOfJackknife(simulate("binary", 5000, false, options), "areaUnderROC");
  expect(errorWith({ levels: 5 })).toBeLessThan(1e-9);
  expect(errorWith({ skill: 0.49 })).toBeLessThan(0.15);
});

test("a fold whose only positive row is in one bucket has no influence on its ROC area", () => {
  const outcome = outcomeOf([1, 0, 0, 0], [0.9, 0.1, 0.95, 0.3], {
    classes: [0, 1],
  });
  const jackknife = new Jackknife({
    count: 2,
    ofRow: Uint16Array.of(0, 0, 1, 1),
  });
  expect(jackknife.influences(outcome, ["areaUnderROC", "logLoss"])).toEqual([
    null,
    [expect.any(Number), expect.any(Number)],
  ]);
});

test("packing keeps three digits of the largest value, at any scale", () => {
  const values = fc.array(fc.integer({ min: -1e6, max: 1e6 }), {
    minLength: 2,
    maxLength: 32,
  });
  const property = fc.property(
    values,
    fc.integer({ min: -300, max: 300 }),
    (some, power) => {
      const influence = some.map((each) => each * 10 ** power);
      const packed = packInfluence(influence);
      expect(JSON.stringify(packed)).toHaveLength(2 * some.length + 4);
      const errors = unpackInfluence(packed).map((each, at) =>
        Math.abs(each - influence[at]),
      );
      expect(Math.max(...errors)).toBeLessThanOrEqual(
        Math.max(...influence.map(Math.abs)) / 2000,
      );
    },
  );
  fc.assert(property, SEEDED);
  expect(unpackInfluence(packInfluence([0, 0]))).toEqual([0, 0]);
});

function bucketsUnder(method, unitOf) {
  const study = studyOf([column("unit", unitOf), ...PLAIN], {
    validation: { method, column: "unit", folds: 3 },
  });
  const { scored } = rowsOfFold(study, 1);
  const { count, ofRow } = bucketsOfFold(study, scored);
  return Array.from({ length: count }, (_, bucket) =>
    [...scored].filter((_row, at) => ofRow[at] === bucket).map(unitOf),
  );
}

test("a group is in one bucket, periods follow each other, and a user's own fold is not divided", () => {
  const groups = bucketsUnder("group", (row) => row % 100);
  expect(groups.length).toBeGreaterThan(8);
  expect(groups.flatMap((units) => [...new Set(units)])).toHaveLength(
    new Set(groups.flat()).size,
  );

  const periods = bucketsUnder("time", (row) => (row * 37) % 100);
  expect(periods).toHaveLength(4);
  for (const [at, times] of periods.slice(1).entries()) {
    expect(Math.min(...times)).toBeGreaterThan(Math.max(...periods[at]));
  }
  expect(bucketsUnder("column", (row) => row % 3)).toHaveLength(1);
});

test("a fold has an influence for each of its metrics, whichever ranks the candidates", () => {
  const [first, second] = ["rmse", "mae"].map(
    (metric) =>
      scoreFold(studyOf(PLAIN, { metric }), candidatesOf("linear", [{}]), 0)[0]
        .influences,
  );
  expect(Object.keys(first)).toEqual(foldMetrics("regression"));
  expect(first).toEqual(second);
});
