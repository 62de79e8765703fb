import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { chooseSharpness } from "../src/ensemble/sharpness.js";
import { chooseWeights, contestOf } from "../src/ensemble/weights.js";
import { loadModel, measure, predictRows, saveModel } from "../src/index.js";
import { allRows } from "../src/numeric/rows.js";
import { openFit } from "../src/study/fold-fit.js";
import { predictStudyRows } from "../src/study/predict.js";
import { withheldRowsOf } from "../src/study/withheld-rows.js";
import { ensembleOf, SMALL_MEMBERS } from "./support/ensembles.js";
import {
  anyColumns,
  CLASSES,
  numbers,
  outcomeOf,
  rowsOf,
  SEEDED,
  simulateColumns,
  uniformFrom,
  withClasses,
} from "./support/tables.js";

const [BOOST] = SMALL_MEMBERS;
const columns = simulateColumns(1, 300, ["smooth", "gappy", "category"]);
const meanOf = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const rmseOf = (scores) => meanOf(scores.map(({ metrics }) => metrics.rmse));

/** `y` is `formula` of a, b and a uniform draw. Two more features are noise. */
function tableOf(rows, formula, seed = 1) {
  const random = uniformFrom(seed);
  const [a, b, c, d] = [0, 1, 2, 3].map(() =>
    Array.from({ length: rows }, () => 1 + 9 * random()),
  );
  const y = a.map((_, row) => formula(a[row], b[row], random()));
  return Object.entries({ a, b, c, d, y }).map(([name, values]) =>
    numbers(name, values),
  );
}

describe("the weights", () => {
  function plainWeights(actual, members, picks) {
    const lossOf = (picked) =>
      meanOf(
        actual.map(
          (y, row) => (meanOf(picked.map((at) => members[at][row])) - y) ** 2,
        ),
      );
    const least = (lists) =>
      lists.reduce((a, b) => (lossOf(b) < lossOf(a) - 1e-12 ? b : a));
    const steps = [[]];
    while (steps.length <= picks) {
      steps.push(least(members.map((_, at) => [...steps.at(-1), at])));
    }
    const best = least(steps.slice(1));
    return members.map((_, at) => meanOf(best.map((each) => +(each === at))));
  }

  test("are those of a plain greedy selection", () => {
    const sizes = [fc.nat(), fc.integer({ min: 1, max: 5 })];
    fc.assert(
      fc.property(...sizes, (seed, count) => {
        const random = uniformFrom(seed);
        const actual = Array.from({ length: 30 }, random);
        const members = Array.from({ length: count }, (_, at) =>
          actual.map((y) => y + (1 + at) * (random() - 0.5)),
        );
        const outcomes = members.map((own) => outcomeOf(actual, own));
        const contest = contestOf(outcomes, "rmse", allRows(30));
        expect(chooseWeights(contest, 12)).toEqual(
          plainWeights(actual, members, 12).map((w) => expect.closeTo(w, 12)),
        );
      }),
      SEEDED,
    );
  });

  test("that score a fold have not seen it", () => {
    // Among many members that know nothing, weights fitted to the scored rows would beat the mean.
    const members = Array.from({ length: 12 }, (_, at) => ({
      type: "tree",
      params: { maxDepth: 1 + (at % 3), maxBins: 2 + at },
    }));
    const gains = [1, 2, 3, 4, 5, 6].map((seed) => {
      const noise = tableOf(60, (_a, _b, draw) => draw, seed);
      const { scores, memberScores } = ensembleOf(noise, members);
      const best = members.map((_, at) =>
        rmseOf(memberScores.filter(({ candidate }) => candidate === at + 1)),
      );
      return rmseOf(scores) / Math.min(...best);
    });
    expect(meanOf(gains)).toBeGreaterThan(1);
  });
});

test.each([0.5, 1, 2])(
  "log-odds that are %s times too sure are mended",
  (by) => {
    const random = uniformFrom(3);
    const odds = Array.from({ length: 20_000 }, () => 6 * random() - 3);
    const chance = (x) => 1 / (1 + Math.exp(-x));
    const outcome = outcomeOf(
      odds.map((x) => Number(random() < chance(x))),
      odds.map((x) => chance(by * x)),
      CLASSES,
    );
    expect(chooseSharpness(outcome, allRows(odds.length)) * by).toBeCloseTo(
      1,
      1,
    );
  },
);

test("a saved ensemble predicts the weighted mean of its fold models", () => {
  const members = [
    { type: "linear", logTarget: true },
    { ...BOOST, extraFeatures: 2 },
    SMALL_MEMBERS[1],
  ];
  fc.assert(
    fc.property(anyColumns({ mostFeatures: 5 }), (table) => {
      const { file, findings, handover } = ensembleOf(table, members);
      const rows = rowsOf(table, [0, 5, 11]);
      const wanted = [0, 0, 0];
      for (const fit of handover.fits) {
        const { weight } = findings.ensemble.weights[fit.candidate - 1];
        predictRows(loadModel(openFit(fit).file), rows).forEach(
          (y, at) => (wanted[at] += (weight * y) / 3),
        );
      }
      expect([...predictRows(loadModel(file), rows)]).toEqual(
        wanted.map((y) => expect.closeTo(y, 8)),
      );
    }),
    { ...SEEDED, numRuns: 12 },
  );
});

test("no fold's fit learns from the rows that it is scored on", () => {
  const members = [{ ...BOOST, logTarget: true, extraFeatures: 3 }];
  const table = tableOf(600, (a, b, draw) => a / b + draw);
  const { study, handover } = ensembleOf(table, members);
  const { partition, split } = study.foldAt(0);
  const withheld = withheldRowsOf(study, 0);
  const unseen = new Set([...partition.rowsOf(split.scored), ...withheld]);
  const changed = table.map(({ name, values }) =>
    numbers(
      name,
      values.map((value, row) => (unseen.has(row) ? 50 + row : value)),
    ),
  );
  const [again] = ensembleOf(changed, members).handover.fits;
  expect(withheld.length).toBeGreaterThan(0);
  expect(openFit(again).file).toEqual(openFit(handover.fits[0]).file);
});

test("the expected score counts what averaging the fold models gains", () => {
  const formula = (a, b, draw) => a + b + 6 * draw;
  const unstable = [{ type: "tree", params: { maxDepth: 20 } }];
  const { model, scores, findings } = ensembleOf(
    tableOf(4000, formula),
    unstable,
  );
  const fresh = tableOf(4000, formula, 2);
  const predicted = predictRows(model, rowsOf(fresh, allRows(4000)));
  const { rmse } = measure(outcomeOf(fresh.at(-1).values, predicted));
  expect(rmseOf(scores) / rmse).toBeGreaterThan(1.1);
  expect(Math.abs(findings.ensemble.expectedScore / rmse - 1)).toBeLessThan(
    0.05,
  );
});

test("a classifier's probabilities add up to 1, whatever its members", () => {
  const three = columns.with(
    -1,
    numbers(
      "y",
      columns.at(-1).values.map((y) => Math.floor(y) % 3),
    ),
  );
  const { model } = ensembleOf(three, SMALL_MEMBERS, { classes: [0, 1, 2] });
  const [a, b, c] = predictRows(model, rowsOf(three, [7]));
  expect(a + b + c).toBeCloseTo(1, 12);
  const tuned = ensembleOf(withClasses(columns), SMALL_MEMBERS, {
    ...CLASSES,
    metric: "f1",
    threshold: "tuned",
  });
  expect(loadModel(tuned.file).threshold).toBeGreaterThan(0);
});

describe("extraFeatures", () => {
  const extraOf = (table) => {
    const made = ensembleOf(table, [BOOST, { ...BOOST, extraFeatures: 3 }]);
    const fit = made.handover.fits.find(({ candidate }) => candidate === 2);
    const [plain, extra] = [1, 2].map((index) =>
      rmseOf(made.memberScores.filter(({ candidate }) => candidate === index)),
    );
    const { derived } = loadModel(openFit(fit).file);
    return {
      columns: derived.map((step) => step.columns),
      gain: extra / plain,
    };
  };

  test("finds a pair that the target follows", () => {
    const table = tableOf(2000, (a, b, draw) => Math.sin(2 * (a - b)) + draw);
    const { columns: pairs, gain } = extraOf(table);
    expect(pairs[0].toSorted()).toEqual(["a", "b"]);
    expect(gain).toBeLessThan(0.8);
  });

  test("adds nothing to noise", () => {
    expect(extraOf(tableOf(2000, (_a, _b, draw) => draw))).toEqual({
      columns: [],
      gain: 1,
    });
  });
});

test("logTarget predicts the mean in the target's own unit, and levels off far from its rows", () => {
  const table = tableOf(3000, (a, _, draw) => Math.exp(a / 3 + 3 * draw));
  const { study, model } = ensembleOf(table, [
    { type: "linear", logTarget: true },
  ]);
  const predicted = predictStudyRows(study, model, allRows(3000));
  expect(meanOf(predicted) / meanOf(study.target)).toBeCloseTo(1, 1);
  const [far] = predictRows(model, [{ a: 1e6, b: 1, c: 1, d: 1 }]);
  expect(far).toBeLessThan(4 * Math.max(...study.target));
});

test.each([
  ["a weight of 0", (member) => (member.weight = 0)],
  ["no fits", (member) => (member.fits = [])],
  ["an unknown input", ({ fits }) => (fits[0].inputs[0].name = "other")],
  ["an ensemble within", ({ fits }) => (fits[0].type = "ensemble")],
  ["another type's fit", ({ fits }) => (fits[0].type = "mlp")],
])("a file whose member has %s is refused", (_, damage) => {
  const { model } = ensembleOf(columns);
  damage(model.state.members[0]);
  expect(() => loadModel(saveModel(model))).toThrow(/damaged/);
});
