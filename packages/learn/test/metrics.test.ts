import {
  METRIC_NAMES,
  METRICS,
  problemOf,
  winnerMetrics,
} from "@gridfold/spec";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { callClasses, measure, poolScores } from "../src/index.js";
import { bootstrap } from "../src/report/bootstrap.js";
import { callByOthers, chooseThreshold } from "../src/problem/threshold.js";
import answers from "./fixtures/metrics.json" with { type: "json" };
import { outcomeOf, SEEDED, uniformFrom } from "./support/tables.js";

const classesOf = (count) => [...Array(count).keys()];
const near = (scores, digits = 10) =>
  Object.fromEntries(
    Object.entries(scores).map(([name, score]) => [
      name,
      score === null ? null : expect.closeTo(score, digits),
    ]),
  );

/** Predictions that are partly right, of a number if `count` is 0. */
function simulate(seed, rows, count) {
  const random = uniformFrom(seed);
  const actual = Array.from({ length: rows }, () =>
    count ? Math.floor(random() * count) : 1 + 9 * random(),
  );
  const predicted = actual.map((truth) => {
    if (count === 0) return [truth * (0.5 + random())];
    const odds = classesOf(count).map(
      (each) => 0.1 + Math.round(8 * random()) + 3 * Number(each === truth),
    );
    const shares = odds.map(
      (each) => each / odds.reduce((sum, other) => sum + other),
    );
    return count === 2 ? shares.slice(1) : shares;
  });
  const weights = actual.map(() => 1 + Math.floor(3 * random()));
  const of = (list, weighted = false) =>
    outcomeOf(
      list.map((row) => actual[row]),
      list.flatMap((row) => predicted[row]),
      {
        classes: classesOf(count),
        weights: weighted ? list.map((row) => weights[row]) : undefined,
      },
    );
  return { of, weights, rows: classesOf(rows) };
}

const anyProblem = fc.tuple(
  fc.nat(),
  fc.integer({ min: 6, max: 60 }),
  fc.constantFrom(0, 2, 5),
);

test.for(answers.cases)(
  "the scores of $name are scikit-learn's",
  ({ classes, actual, predicted, plain, weighted }) => {
    const score = (weights) =>
      measure(
        outcomeOf(actual, predicted, { classes: classesOf(classes), weights }),
      );
    expect(score()).toMatchObject(near(plain));
    expect(score(answers.weights)).toMatchObject(near(weighted));
  },
);

test("every metric has an answer of scikit-learn's to meet, but for Spark's own area", () => {
  const answered = answers.cases.flatMap(({ plain }) => Object.keys(plain));
  expect(METRIC_NAMES.filter((name) => !answered.includes(name))).toEqual([
    "areaUnderPR",
  ]);
});

test("whole-number weights score as repeated rows do, and their size does not matter", () => {
  fc.assert(
    fc.property(anyProblem, ([seed, count, classes]) => {
      const { of, rows, weights } = simulate(seed, count, classes);
      const repeated = near(
        measure(of(rows.flatMap((row) => Array(weights[row]).fill(row)))),
      );
      const weighted = of(rows, true);
      expect(measure(weighted)).toEqual(repeated);
      expect(
        measure({
          ...weighted,
          weights: weighted.weights.map((each) => each / 3e5),
        }),
      ).toEqual(repeated);
    }),
    SEEDED,
  );
});

test("pooled scores are those of all rows together, with their weights", () => {
  fc.assert(
    fc.property(anyProblem, ([seed, count, classes]) => {
      const { of, rows, weights } = simulate(seed, count, classes);
      const folds = [rows.slice(0, 2), rows.slice(2)];
      const scores = folds.map((fold) => ({
        ...measure(of(fold, true)),
        weight: fold.reduce((sum, row) => sum + weights[row], 0),
      }));
      const pooled = poolScores(
        scores,
        folds.map((fold) => ({ scoredRows: fold.length })),
      );
      expect(Object.keys(pooled).length).toBeGreaterThan(1);
      expect(measure(of(rows, true))).toMatchObject(near(pooled));
    }),
    SEEDED,
  );
});

test("in rmsle, a prediction that has no logarithm counts as 0", () => {
  expect(measure(outcomeOf([3], [-7])).rmsle).toBeCloseTo(Math.log(4), 12);
});

test("a metric that is undefined is null", () => {
  expect(measure(outcomeOf([1, -1.5], [1, 2])).rmsle).toBeNull();
  const broken = measure(
    outcomeOf([0, 2], [0.2, 0.3, 0.5, NaN, 0, 0], { classes: classesOf(3) }),
  );
  expect(new Set(Object.values(broken))).toEqual(new Set([null]));
});

test.for([0, 2, 5])(
  "with %d classes, weighted intervals are those of scoring each resample plainly",
  (classes) => {
    const { of, rows } = simulate(3, 300, classes);
    const outcome = of(rows, true);
    const intervals = bootstrap(
      { outcome, metrics: measure(outcome) },
      { count: 300, ofRow: Uint16Array.from(rows) },
      1,
    );
    const random = uniformFrom(4);
    const resamples = Array.from({ length: 1000 }, () =>
      measure(
        of(
          rows.map(() => Math.floor(300 * random())),
          true,
        ),
      ),
    );
    expect(Object.keys(intervals)).toEqual(winnerMetrics(outcome.problem.kind));
    for (const [name, { low, high }] of Object.entries(intervals)) {
      const sorted = Float64Array.from(
        resamples,
        (scores) => scores[name],
      ).sort();
      const gap = Math.max(
        Math.abs(low - sorted[25]),
        Math.abs(high - sorted[974]),
      );
      expect(gap / (high - low), name).toBeLessThan(0.12);
    }
  },
);

describe("a threshold", () => {
  const tunable = METRIC_NAMES.filter((name) => METRICS[name].tunesThreshold);
  const scoreAt = (outcome, metric, threshold) =>
    measure(
      {
        ...outcome,
        called: callClasses(outcome.problem, outcome.predicted, threshold),
      },
      [metric],
    )[metric];

  test("is the best of all that there are", () => {
    fc.assert(
      fc.property(
        fc.nat(),
        fc.constantFrom(...tunable),
        fc.boolean(),
        (seed, metric, weighted) => {
          const { of, rows } = simulate(seed, 40, 2);
          const outcome = of(rows, weighted);
          const best = Math.max(
            ...[0, ...outcome.predicted].map((each) =>
              scoreAt(outcome, metric, each),
            ),
          );
          expect(
            scoreAt(outcome, metric, chooseThreshold(outcome, metric)),
          ).toBeCloseTo(best, 12);
        },
      ),
      SEEDED,
    );
  });

  test("does not flatter the score of noise, as one from the scored rows would", () => {
    const random = uniformFrom(5);
    const means = { own: 0, others: 0 };
    for (let run = 0; run < 200; run++) {
      const rows = classesOf(60);
      const outcome = outcomeOf(
        rows.map((row) => Number(row % 6 === 0)),
        rows.map(random),
        { classes: [0, 1] },
      );
      const metric = "balancedAccuracy";
      means.own +=
        scoreAt(outcome, metric, chooseThreshold(outcome, metric)) / 200;
      means.others +=
        measure({ ...outcome, called: callByOthers(outcome, metric) })[metric] /
        200;
    }
    expect(means.own).toBeGreaterThan(0.58);
    expect(Math.abs(means.others - 0.5)).toBeLessThan(0.025);
  });
});

test("of equally likely classes the first is called, and a probability of a half is negative", () => {
  const call = (count, ...predicted) => [
    ...callClasses(
      problemOf({ classes: classesOf(count) }),
      Float64Array.from(predicted),
    ),
  ];
  expect([call(3, 0.2, 0.4, 0.4, 0.1, 0.2, 0.7), call(2, 0.5, 0.51)]).toEqual([
    [1, 2],
    [0, 1],
  ]);
});
