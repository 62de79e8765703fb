import { Refusal } from "@gridfold/spec";
import fc from "fast-check";
import { expect, test } from "vitest";
import { useStored } from "../../datasets/test/stored-fixture.js";
import { drawUniform } from "../../learn/src/numeric/random.js";
import { carryOut, linesOf, linesOfCase, planOf } from "./support/planned.js";

const storedFrom = useStored();
const LOGISTIC = [{ type: "logistic" }];

test("a class of 8 patients reaches 5 folds and the test rows for every seed, but not 9 folds", async () => {
  const dataset = await storedFrom(linesOfCase("rare-class-in-groups"));
  const planWith = (seed, folds) =>
    planOf(dataset, {
      target: "sick",
      models: LOGISTIC,
      seed,
      validation: { method: "group", column: "patient", folds },
    });
  for (let seed = 1; seed <= 6; seed++) {
    const { winners } = await carryOut(await planWith(seed, 5));
    expect(winners[0].test.areaUnderROC).toBeTypeOf("number");
  }
  expect((await planWith(1, 8)).plan.warnings.join()).toContain(
    "The test rows all have the label 0",
  );
  await expect(planWith(1, 9)).rejects.toThrow(
    /in only 8 groups.* Use at most 8 folds/,
  );
});

const KEEP_EXTREMES = { keepValues: [9.97e36, 1e200, -1e200] };
const AWKWARD = {
  x: (row) => drawUniform(1, row),
  day: (row) => Math.floor(row / 100),
  early: (row) => Number(row < 500 && row % 2 === 0),
  rare: (row) => Number(row % 1000 === 1 && row < 5000),
  even: (row) => row % 2,
  answer: (row) =>
    row % 2 ? "no" : ["yes", "YES", "Yes"][Math.floor(row / 9000)],
  filled: (row) => (row % 1000 === 7 ? 9.97e36 : drawUniform(2, row)),
  huge: (row) => (row % 100 === 7 ? 1e200 : drawUniform(2, row)),
};
const BY_TIME = { method: "time", column: "day" };

// With 100 folds the larger table is too much to rehearse unless counts cast doubt on it.
test.each([5000, 25_000])(
  "among %d rows, planning finds what a task would refuse",
  async (rows) => {
    const dataset = await storedFrom(linesOf(rows, AWKWARD), KEEP_EXTREMES);
    const folds = rows > 5000 ? 100 : 5;
    const planWith = (keys, validation = {}) =>
      planOf(dataset, {
        features: ["x"],
        ...keys,
        validation: { folds, ...validation },
      });
    const refusals = [
      [
        { target: "early", models: LOGISTIC },
        BY_TIME,
        /all have the label 0(?!.*stratified)/,
      ],
      [
        { target: "early", models: LOGISTIC },
        { sampleRows: 2 },
        "a larger `validation.sampleRows`",
      ],
      [{ target: "rare", metric: "r2" }, {}, "r2 is undefined"],
      [{ target: "early", metric: "r2" }, BY_TIME, "all have the target 0"],
      [
        { target: "filled", models: [{ type: "tree" }] },
        {},
        "Beside the target 9.97e+36",
      ],
      [{ target: "huge" }, {}, "too large to square"],
      [{ target: "x", features: ["huge"] }, {}, "too large to square"],
    ] as const;
    for (const [keys, validation, message] of refusals) {
      await expect(planWith(keys, validation)).rejects.toThrow(message);
    }
    for (const target of ["even", "answer"]) {
      const { plan, open } = await planWith(
        { target, models: LOGISTIC },
        { method: "group", column: "day" },
      );
      const { partition } = await open();
      expect(plan.folds.map(({ validationRows }) => validationRows)).toEqual(
        partition.layout.folds.map(({ scored }) => partition.countRows(scored)),
      );
    }
  },
);

test("r2 on folds of one row is refused with the cure", async () => {
  const keys = { metric: "r2", validation: { folds: 24, testFraction: 0 } };
  await expect(
    planOf(await storedFrom(linesOfCase("24-rows")), keys),
  ).rejects.toThrow(/only one row.*`metric: rmse`, or fewer folds.*pooled r2/);
});

const TARGETS = {
  smooth: (draw) => draw,
  balanced: (draw) => Number(draw < 0.5),
  rare: (draw) => Number(draw < 0.15),
  several: (draw) => Math.floor(4 * draw),
  dwindling: (draw) => `c${Math.floor(-2 * Math.log(draw))}`,
  constant: () => 7,
  filled: (draw) => (draw < 0.05 ? 9.97e36 : draw),
  overflowing: (draw) => (draw < 0.05 ? -1e200 : draw),
  gappy: (draw) => (draw < 0.5 ? "" : draw * 1e-12),
};
const VALIDATIONS = [
  { method: "kfold", folds: 7 },
  { method: "kfold", repeats: 2, sampleRows: 3 },
  { method: "stratified", keepCopiesTogether: true },
  { method: "holdout", repeats: 3 },
  { method: "column", column: "site" },
  { method: "group", column: "site", folds: 2 },
  { method: "time", gap: "1d" },
];
const TREES = [
  { type: "tree", grid: { maxDepth: [0, 1, 2, 3, 4, 5] } },
  { type: "forest", params: { numTrees: 3, subsamplingRate: 0.1 } },
  { type: "gbt", params: { maxIter: 3, validationFraction: 0.9 } },
];
const MANY_CLASSES = {
  task: "classification",
  metrics: ["logLoss", "f1", "balancedAccuracy"],
  models: [...LOGISTIC, ...TREES.slice(0, 2)],
};
const taskOf = (name) =>
  ["several", "dwindling"].includes(name)
    ? MANY_CLASSES
    : ["balanced", "rare"].includes(name)
      ? {
          task: "classification",
          metrics: ["areaUnderROC", "averagePrecision", "logLoss", "f1"],
          models: [...LOGISTIC, ...TREES],
        }
      : {
          task: "regression",
          metrics: ["rmse", "r2", "mae", "mape", "medianAbsoluteError"],
          models: [{ type: "linear" }, { type: "kernel" }, ...TREES],
        };

test("whatever is planned on an awkward table is then fitted and ranked", async () => {
  const outcomes = { refused: 0, ran: 0 };
  const configs = fc.record({
    target: fc.constantFrom(...Object.keys(TARGETS)),
    validation: fc.constantFrom(...VALIDATIONS),
    testFraction: fc.constantFrom(0, 0.2, 0.7),
    method: fc.constantFrom("grid", "halving"),
    missing: fc.constantFrom("impute", "drop"),
    weight: fc.constantFrom(undefined, undefined, "count", "uneven"),
    metric: fc.nat(59),
    model: fc.nat(19),
    seed: fc.nat(),
  });
  for (const rows of [5, 14, 40, 90]) {
    const draw = (salt) => (row) => drawUniform(rows + salt, row);
    const dataset = await storedFrom(
      linesOf(rows, {
        x: (row) => (draw(1)(row) < 0.3 ? "" : Math.floor(9 * draw(2)(row))),
        kind: (row) => `k${Math.floor(20 * draw(3)(row) ** 3)}`,
        flat: () => 0.1,
        count: (row) => Math.floor(4 * draw(6)(row)),
        uneven: (row) => 10 ** (24 * draw(7)(row) - 12),
        site: (row) => `s${Math.floor(5 * draw(4)(row) ** 2)}`,
        latitude: (row) => 50 + (row % 2),
        longitude: () => 10,
        time: (row) => new Date(1e12 + row * 4e7).toISOString(),
        ...Object.fromEntries(
          Object.entries(TARGETS).map(([name, make]) => [
            name,
            (row) => make(draw(5)(row)),
          ]),
        ),
      }),
      KEEP_EXTREMES,
    );
    await fc.assert(
      fc.asyncProperty(
        configs,
        async ({
          validation,
          testFraction,
          method,
          metric,
          model,
          ...keys
        }) => {
          const { task, metrics, models } = taskOf(keys.target);
          const planned = await planOf(dataset, {
            ...keys,
            task,
            features: ["x", "kind", "flat"],
            metric: metrics[metric % metrics.length],
            models: [models[model % models.length]],
            search: { method },
            validation: { ...validation, testFraction },
          }).catch((error) => {
            if (!(error instanceof Refusal)) throw error;
          });
          outcomes[planned ? "ran" : "refused"]++;
          if (!planned) return;
          const { ranked } = await carryOut(planned);
          expect(ranked.filter(({ mean }) => !Number.isFinite(mean))).toEqual(
            [],
          );
        },
      ),
      {
        seed: rows,
        numRuns: 35,
        endOnFailure: true,
      },
    );
  }
  expect(Math.min(outcomes.ran, outcomes.refused)).toBeGreaterThan(15);
});
