import { describe, expect, test } from "vitest";
import { compareFolds, compareWith, drawVerdict } from "../src/index.js";
import { packInfluence } from "../src/problem/pack-influence.js";
import { studyOf } from "./support/tables.js";
import {
  column,
  configOf,
  evidenceOf,
  noise,
  PLAIN,
  scoresOn,
  verdictOn,
} from "./support/verdicts.js";

const SIZES = Array(3).fill({ trainRows: 320, validationRows: 160 });
const scoringOf = (metric = "rmse", repeats = 1) => ({
  config: { metric, validation: { repeats } },
  plan: { folds: Array(repeats).fill(SIZES).flat() },
});

/** Scores whose every fold has this standard error, from 16 buckets. */
const withError = (folds, error, salt = 0) => ({
  folds,
  influences: folds.map((_, fold) =>
    packInfluence(
      Array.from({ length: 16 }, (_bucket, at) => {
        const sign = salt ? Math.sign(noise(16 * fold + at, salt)) : (-1) ** at;
        return (sign * error) / 4;
      }),
    ),
  ),
});
const EXACT = withError([2, 2, 2], 0);

test("a lead of 0.38 on 2, which three folds cannot confirm, is real by rows", () => {
  const worse = withError([2.25, 2.37, 2.52], 0.1);
  expect(compareFolds(worse.folds, EXACT.folds, SIZES).tied).toBe(true);
  const { gap, difference } = compareWith(scoringOf(), EXACT)(worse);
  expect(gap).toBe("real");
  // Student's t at 45 degrees, for twice the variance of a mean of three.
  expect(difference.high - 0.38).toBeCloseTo(
    2.0141 * 0.1 * Math.sqrt(2 / 3),
    3,
  );
});

test.each([
  ["certain but slight", "rmse", 2, 2.01, 0.001, "negligible"],
  ["nothing at all", "rmse", 2, 2, 0, "negligible"],
  ["slight but uncertain", "rmse", 2, 2.01, 0.1, "unclear"],
  ["certain and 2%", "rmse", 2, 2.04, 0.001, "real"],
  ["1.5% of a square", "mse", 2, 2.03, 0.001, "negligible"],
  ["half of a tiny error", "areaUnderROC", 0.9995, 0.999, 1e-5, "real"],
])("a gap that is %s", (_, metric, best, other, error, gap) => {
  const [a, b] = [
    withError(Array(3).fill(best), 0),
    withError(Array(3).fill(other), error),
  ];
  const expected = { gap, tied: gap !== "real" };
  expect(compareWith(scoringOf(metric), a)(b)).toMatchObject(expected);
  expect(compareWith(scoringOf(metric), b)(a)).toMatchObject(expected);
});

test("folds that disagree by more than their rows explain leave the gap unclear", () => {
  const erratic = withError([1.9, 2, 3.2], 0.01);
  expect(compareWith(scoringOf(), EXACT)(erratic).gap).toBe("unclear");
});

test("repeats are not taken for new rows", () => {
  const [once, thrice] = [1, 3].map((repeats) => {
    const at = (score, error) =>
      withError(Array(3 * repeats).fill(score), error);
    return compareWith(scoringOf("rmse", repeats), at(2, 0))(at(2.1, 0.1))
      .difference;
  });
  expect(thrice.low).toBeCloseTo(once.low, 10);
});

test("scores without influences are compared by their folds", () => {
  const folds = [2.25, 2.37, 2.52];
  expect(
    compareWith(scoringOf(), EXACT)({ folds, influences: [null, null, null] }),
  ).toEqual({
    ...compareFolds(folds, EXACT.folds, SIZES),
    gap: "unclear",
  });
});

test("real fits: equal models are seldom called different, and unequal ones more often than by folds", () => {
  const callsAt = (advantage) =>
    Array.from({ length: 100 }, (_, trial) => {
      const cell = (salt) => (row) => noise(row, 10 * trial + salt);
      const y = column(
        "y",
        (row) =>
          (0.7 + advantage) * cell(1)(row) + 0.7 * cell(2)(row) + cell(3)(row),
      );
      const [a, b] = [1, 2].map((salt) =>
        scoresOn(
          studyOf([column("x", cell(salt)), y], {
            metric: "rmse",
            validation: { folds: 3 },
          }),
          { index: 0, entry: 0, type: "linear", params: {} },
        ),
      );
      return [
        compareWith(scoringOf(), a)(b),
        compareFolds(b.folds, a.folds, SIZES),
      ];
    });
  const count = (calls, at) => calls.filter((pair) => !pair[at].tied).length;
  expect(count(callsAt(0), 0)).toBeLessThanOrEqual(7);
  const unequal = callsAt(0.25);
  expect(count(unequal, 0)).toBeGreaterThan(
    Math.max(50, 2 * count(unequal, 1)),
  );
});

test("a penalty too slight to change anything is a gap too small to matter", () => {
  const found = verdictOn(PLAIN, {
    models: [
      { type: "linear" },
      { name: "ridge", type: "linear", params: { regParam: 1e-4 } },
    ],
  });
  expect(found.runnerUp).toMatchObject({
    gap: "negligible",
    tiedWithBest: true,
  });
  expect(found.summary).toMatch(/leads with .* is too small to matter\.$/);
});

describe("the expected score", () => {
  const grid = { maxBins: Array.from({ length: 30 }, (_, at) => at + 2) };
  const verdictOf = (metric, scoresOf) =>
    drawVerdict(
      evidenceOf(
        configOf({ metric, models: [{ type: "tree", grid }] }),
        3,
        ({ index }) => scoresOf(index),
      ),
    );

  test.each([
    ["rmse", 2, true],
    ["r2", -0.5, true],
    ["rmse", 2, false],
  ])(
    "of 30 equal candidates is their true %s of %d (by rows: %s)",
    (metric, truth, byRows) => {
      const [plain, corrected] = [[], []];
      for (let trial = 1; trial <= 40; trial++) {
        const { best, expected } = verdictOf(metric, (index) => {
          const salt = 100 * trial + index;
          const folds = [0, 1, 2].map(
            (fold) => truth + 0.1 * noise(-1 - fold, salt),
          );
          return byRows ? withError(folds, 0.1, salt) : folds;
        });
        plain.push(best.mean);
        corrected.push(expected.score);
      }
      const biasOf = (scores) =>
        Math.abs(scores.reduce((sum, each) => sum + each) / 40 - truth);
      expect(biasOf(plain)).toBeGreaterThan(0.1);
      expect(biasOf(corrected)).toBeLessThan(byRows ? 0.015 : 0.04);
    },
  );

  test("of a clear winner is its own mean, within an interval that stays possible", () => {
    const { best, expected } = verdictOf("r2", (index) =>
      withError(Array(3).fill(index === 7 ? 0.99 : 0.5), 0.02, index + 1),
    );
    expect(expected).toEqual({
      score: best.mean,
      interval: { low: expect.closeTo(0.957, 3), high: 1 },
    });
  });
});

describe("an ensemble of fold models", () => {
  const config = configOf({
    models: [
      { type: "ensemble", params: { foldModels: true } },
      { type: "tree", grid: { maxDepth: [2, 3] } },
      { type: "linear" },
    ],
  });
  const verdictAt = (own, planned = {}) => {
    const evidence = evidenceOf(
      config,
      3,
      ({ type, params }) => {
        const score = { ensemble: own, tree: 5 - params.maxDepth, linear: 9 }[
          type
        ];
        return withError(Array(3).fill(score), 0.001, type.length);
      },
      planned,
    );
    const indexOf = (entry) =>
      evidence.candidates.find((each) => each.entry === entry).index;
    const findings = {
      baseline: { folds: Array(3).fill({ rmse: 9 }), test: null },
      ensemble: {
        expectedScore: 1.7,
        weights: [{ index: indexOf(1), weight: 1 }],
      },
    };
    const winner = {
      entry: 0,
      candidateIndex: indexOf(0),
      description: {},
      train: { rmse: 0.1 },
      findings,
    };
    return drawVerdict({ ...evidence, winners: [winner] });
  };

  test("is the best even when a member's mean is better, and states its own expected score", () => {
    const found = verdictAt(2.004);
    expect(found).toMatchObject({
      best: { model: "ensemble" },
      runnerUp: { model: "tree", gap: "negligible" },
      expected: { score: 1.7 },
      tied: 1,
      cheapestTied: null,
    });
    expect(found.summary).toBe(
      '"ensemble" reaches RMSE 2.004, against 9 for predicting the mean. ' +
        'On the folds it trails the best single model, "tree", by 0.004, which is too small to matter. No model of "tree" alone was saved.',
    );
  });

  test("is never overfitted, and with `models: auto` gets no advice on its members", () => {
    expect(
      verdictAt(1.8).warnings.map(({ code, model }) => [code, model]),
    ).toEqual([
      ["edge-of-grid", "tree"],
      ["no-better-than-baseline", "linear"],
    ]);
    expect(verdictAt(1.8, { auto: { effort: "quick" } })).toMatchObject({
      summary: expect.stringContaining(
        'lead of 0.2 over the best single model, "tree", is real',
      ),
      warnings: [],
      importances: [],
      widenedConfig: null,
    });
  });
});
