import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  describeModel,
  fitOnAllRows,
  loadModel,
  ownOutOfFold,
  refit,
  saveModel,
  scoreRows,
} from "../src/index.js";
import { rankScores, withIntervals } from "../src/intervals/calibrate.js";
import { traceReliability } from "../src/report/reliability.js";
import { ensembleOf } from "./support/ensembles.js";
import {
  candidatesOf,
  CLASSES,
  fitAll,
  numbers,
  outcomeOf,
  rowsOf,
  SEEDED,
  simulateColumns,
  studyOf,
  texts,
  uniformFrom,
  withClasses,
} from "./support/tables.js";

/** Simulated. The noise is five times as wide where `kind` is "wild". */
function simulate(seed, count) {
  const random = uniformFrom(seed);
  const x = Array.from({ length: count }, () => 10 * random());
  const kind = x.map(() => (random() < 0.5 ? "calm" : "wild"));
  const noise = () => random() + random() + random() - 1.5;
  const y = x.map(
    (value, row) => value - 5 + noise() * (kind[row] === "wild" ? 5 : 1),
  );
  return [numbers("x", x), texts("kind", kind), numbers("y", y)];
}

const FRESH = rowsOf(simulate(99, 4000), Array(4000).keys());
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

function judge(model, rows = FRESH, interval = 0.9) {
  const { lower, upper } = scoreRows(model, rows, { interval });
  return {
    coverage: mean(
      rows.map(({ y }, at) => +(lower[at] <= y && y <= upper[at])),
    ),
    width: mean(upper.map((most, at) => most - lower[at])),
  };
}

function winnerOf(columns, settings = {}, type = "linear", params = {}) {
  const study = studyOf(columns, settings);
  const [winner] = candidatesOf(type, [params]);
  return { study, winner, ...refit(study, winner) };
}

const tested = winnerOf(simulate(1, 8000), {
  validation: { testFraction: 0.4 },
});

describe("an interval", () => {
  test.each([0.5, 0.9, 0.99])("of %f covers that many new rows", (level) => {
    const error = Math.sqrt((level * (1 - level)) / 1700);
    const { coverage } = judge(tested.model, FRESH, level);
    expect(Math.abs(coverage - level)).toBeLessThan(3 * error);
  });

  test("is wider where the noise is, and so covers each kind of row", () => {
    const [calm, wild] = ["calm", "wild"].map((wanted) =>
      judge(
        tested.model,
        FRESH.filter(({ kind }) => kind === wanted),
      ),
    );
    expect(wild.width / calm.width).toBeGreaterThan(3.5);
    expect(Math.abs(calm.coverage - 0.9)).toBeLessThan(0.04);
    expect(Math.abs(wild.coverage - 0.9)).toBeLessThan(0.04);
  });

  test("comes from unseen rows without a test set, even if the model knows its own by heart", () => {
    const { model, train } = winnerOf(simulate(2, 800), {}, "tree", {
      maxDepth: 30,
      maxBins: 255,
    });
    const { coverage, width } = judge(model);
    expect(width).toBeGreaterThan(5 * train.rmse);
    expect(Math.abs(coverage - 0.9)).toBeLessThan(0.05);
  });

  test.each([true, false])(
    "covers for an ensemble (foldModels: %s)",
    (foldModels) => {
      const { file } = ensembleOf(simulate(3, 1500), undefined, { foldModels });
      expect(Math.abs(judge(loadModel(file)).coverage - 0.91)).toBeLessThan(
        0.03,
      );
    },
  );

  test("is narrowed by what averaging noisy fold models gains", () => {
    // A lone deep tree's error is mostly variance.
    const noisy = {
      type: "forest",
      params: { numTrees: 1, maxDepth: 30, featureSubsetStrategy: "all" },
    };
    const [columns, fresh] = [1, 2].map((seed) =>
      simulateColumns(seed, 3000, [
        "few",
        "few",
        "category",
        "smooth",
        "smooth",
      ]),
    );
    const { model, study, candidates, handover } = ensembleOf(
      columns,
      [noisy],
      { validation: { folds: 5 } },
    );
    const outOfFold = ownOutOfFold(study, candidates[1], handover.fits);
    const plain = withIntervals(study, candidates[0], model, outOfFold);
    const rows = rowsOf(fresh, Array(3000).keys());
    expect(judge(plain, rows).coverage).toBeGreaterThan(0.95);
    expect(Math.abs(judge(model, rows).coverage - 0.9)).toBeLessThan(0.03);
  });

  test("counts rows by their weight", () => {
    const columns = simulate(4, 3000);
    const weights = Array.from(columns[1].codes, (code) => (code ? 0.01 : 1));
    // The model cannot tell the kinds apart, and the calm rows have the weight.
    const { model } = winnerOf(
      [columns[0], numbers("w", weights), columns[2]],
      {
        weight: "w",
        validation: { testFraction: 0.5 },
      },
    );
    const calm = FRESH.filter(({ kind }) => kind === "calm");
    expect(Math.abs(judge(model, calm).coverage - 0.9)).toBeLessThan(0.04);
  });

  test("holds the prediction, grows with its level, and does not depend on the other rows", () => {
    const level = fc.double({ min: 0.001, max: 0.99, noNaN: true });
    const row = fc.record({
      x: fc.option(fc.double({ min: -1e6, max: 1e6, noNaN: true })),
      kind: fc.constantFrom("calm", "wild", "new", null),
    });
    fc.assert(
      fc.property(row, level, level, (given, ...levels) => {
        const [narrow, wide] = levels
          .sort((a, b) => a - b)
          .map((interval) => scoreRows(tested.model, [given], { interval }));
        const ends = [
          wide.lower,
          narrow.lower,
          wide.scores,
          narrow.upper,
          wide.upper,
        ];
        const values = ends.map(([value]) => value);
        expect(values).toEqual(values.toSorted((a, b) => a - b));
        const among = scoreRows(tested.model, [...FRESH.slice(0, 9), given], {
          interval: levels[1],
        });
        expect(among.upper[9]).toBe(wide.upper[0]);
      }),
      SEEDED,
    );
  });

  test("stays at or above 0 for a target that did, and has no width if nothing is ever wrong", () => {
    const [x, kind, y] = simulate(5, 600);
    const counts = y.values.map((value) => Math.max(0, Math.round(value)));
    const { model } = winnerOf([x, kind, numbers("y", counts)], {}, "tree");
    expect(Math.min(...scoreRows(model, FRESH, { interval: 0.9 }).lower)).toBe(
      0,
    );
    const exact = winnerOf([kind, numbers("y", kind.codes)], {}, "tree");
    expect(judge(exact.model).width).toBe(0);
  });

  test("is kept by the file, and by a refit on all rows", () => {
    const { study, winner, model } = tested;
    expect(judge(loadModel(saveModel(model)))).toEqual(judge(model));
    const twin = fitOnAllRows(study, winner, model);
    expect(twin.state).not.toEqual(model.state);
    expect(judge(twin).width).toBeCloseTo(judge(model).width, 1);
    expect(describeModel(twin).hasIntervals).toBe(true);
  });

  test("is refused with the reason", () => {
    const columns = simulate(6, 40);
    const ask = (model, interval) => () => scoreRows(model, [], { interval });
    const classifier = winnerOf(withClasses(columns), CLASSES, "tree").model;
    expect(ask(classifier, 0.9)).toThrow("This model predicts a class");
    expect(describeModel(classifier).hasIntervals).toBeUndefined();
    expect(ask(fitAll(columns, "linear").model, 0.9)).toThrow("no intervals");
    const { model } = winnerOf(columns);
    expect(ask(model, 0.99)).toThrow(/40 rows.*at most 0\.95\./);
    expect(ask(model, 0.95)).not.toThrow();
    for (const level of [0, 1, 90, -0.5, NaN, "0.9", null]) {
      expect(ask(model, level)).toThrow(
        /^interval: must be above 0 and below 1/,
      );
    }
  });

  test.each(
    Object.entries({
      "no object": () => null,
      "scores out of order": (own) => ({
        ...own,
        scores: own.scores.toReversed(),
      }),
      "too few chances": (own) => ({ ...own, chances: own.chances.slice(1) }),
      "a split beyond its columns": ({ spreads: [first], ...own }) => ({
        ...own,
        spreads: [{ ...first, splits: first.splits.with(0, 9999) }],
      }),
      "a column that the model lacks": ({ spreads: [first], ...own }) => {
        const encodings = first.encodings.map((each) => ({
          ...each,
          name: "z",
        }));
        return { ...own, spreads: [{ ...first, encodings }] };
      },
    }),
  )("in a file with %s is refused", (_, damage) => {
    const intervals = damage(tested.model.intervals);
    expect(() => loadModel(saveModel({ ...tested.model, intervals }))).toThrow(
      "its intervals cannot be used",
    );
  });
});

test("the kept scores have the chances that their ranks among all the scores give", () => {
  const random = uniformFrom(1);
  const all = Float64Array.from({ length: 5000 }, random);
  const { scores, chances } = rankScores(all);
  const sorted = all.toSorted();
  expect(scores.length).toBeLessThan(400);
  expect([scores[0], scores.at(-1)]).toEqual([sorted[0], sorted.at(-1)]);
  scores.forEach((score, at) =>
    expect(chances[at]).toBeCloseTo((sorted.indexOf(score) + 1) / 5001, 12),
  );
});

describe("the reliability curve", () => {
  const bin = (predicted, observed, rows) => ({
    predicted: expect.closeTo(predicted, 12),
    observed,
    rows,
  });

  test("of two classes bins the second's probability, by weight", () => {
    const outcome = outcomeOf([0, 1, 1, 0], [0.02, 0.06, 1.3, -2], {
      classes: ["a", "b"],
      weights: [2, 1, 5, 1],
    });
    expect(traceReliability(outcome)).toEqual([
      bin(0.025, 0.25, 4),
      bin(1, 1, 5),
    ]);
  });

  test("of more classes bins the predicted one's", () => {
    const probabilities = [0.72, 0.2, 0.08, 0.1, 0.14, 0.76, 0.3, 0.45, 0.25];
    const outcome = outcomeOf([0, 1, 1], probabilities, { classes: [1, 2, 3] });
    expect(traceReliability(outcome)).toEqual([
      bin(0.45, 1, 1),
      bin(0.74, 0.5, 2),
    ]);
  });

  test("is in a classifier's diagnostics, and has every row", () => {
    const { diagnostics } = winnerOf(
      withClasses(simulate(7, 500)),
      CLASSES,
      "logistic",
    );
    const { calibration } = diagnostics;
    expect(calibration.reduce((sum, { rows }) => sum + rows, 0)).toBe(500);
    expect(calibration.at(-1).observed).toBeGreaterThan(0.9);
    expect(tested.diagnostics.calibration).toBeUndefined();
  });
});
