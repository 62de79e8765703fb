import { beforeAll, expect, test } from "vitest";
import { useStored } from "../../datasets/test/stored-fixture.js";
import { viewPlan } from "../src/plan-experiment.js";
import { linesOf, planOf } from "./support/planned.js";

const storedFrom = useStored();

const CELLS = {
  x: (row) => (row * 37) % 101,
  y: (row) => (row % 10 === 0 ? 0 : row),
  years: (row) => row % 4,
  people: (row) => 1 + (row % 7),
  change: (row) => (row < 3 ? -1 - row : row),
  patchy: (row) => (row < 2 ? "" : row < 5 ? -2 : 1),
  none: () => 0,
  vast: (row) => (row === 0 ? 1e200 : 1),
  lopsided: (row) => (row === 0 ? 5000 : 1),
  faint: (row) => (row % 2 ? 1e-200 : row === 0 ? 1 : 1e-200),
  odd: (row) => row % 2,
  word: (row) => "abc"[row % 3],
};

let dataset;
beforeAll(async () => {
  dataset = await storedFrom(linesOf(100, CELLS), { keepValues: [1e200] });
});

const planWith = (keys) => planOf(dataset, { features: ["x"], ...keys });

test("rows of weight 0 are dropped under their own reason, and workers get the others' weights", async () => {
  const planned = await planWith({
    weight: "YEARS",
    where: [{ column: "x", ne: 0 }],
  });
  expect(viewPlan(planned)).toMatchObject({ weight: "years", metric: "rmse" });
  expect(planned.plan.rows.dropped).toEqual([
    { reason: '"x" fails where[0]', count: 1 },
    { reason: 'the weight "years" is 0', count: 24 },
  ]);
  const { weights } = await planned.open();
  expect([weights.length, ...weights.slice(0, 4)]).toEqual([75, 1, 2, 3, 1]);
});

test("a derived weight is no default feature, nor is what it is made from", async () => {
  const { plan, open } = await planOf(dataset, {
    weight: "exposure",
    derived: [
      { name: "squared", type: "power", column: "years", exponent: 2 },
      { name: "exposure", type: "product", columns: ["squared", "people"] },
    ],
    models: [{ type: "tree" }],
  });
  const features = plan.features.map(({ name }) => name);
  const made = ["exposure", "squared", "years", "people"];
  expect(features).toContain("x");
  expect(features.filter((name) => made.includes(name))).toEqual([]);
  expect(plan.warnings.join()).toContain(
    '"people" (the weight is made from it)',
  );
  expect((await open()).weights.slice(0, 4)).toEqual(
    Float64Array.of(2, 12, 36, 6),
  );
});

test("weights are checked only in the rows that are used", async () => {
  const where = [{ column: "patchy", gte: 0 }];
  expect((await planWith({ weight: "patchy", where })).plan.rows.used).toBe(95);
});

test.each([
  [
    { weight: "patchy" },
    '"patchy" is negative in 3 rows (down to -2) and missing in 2 rows',
  ],
  [
    { weight: "w", derived: [{ name: "w", type: "log", column: "years" }] },
    '"w" is missing in 25 rows',
  ],
  [{ weight: "none" }, '"none" is 0 in all 100 rows'],
  [{ weight: "vast" }, "too large to compute with"],
  [
    {
      weight: "w",
      derived: [{ name: "w", type: "power", column: "years", exponent: 60 }],
      models: [{ type: "forest" }],
    },
    "forest cannot count weights that are so far apart",
  ],
  [{ weight: "word" }, '"word" holds text'],
  [{ weight: "y" }, '"y" is the target'],
  [{ weight: "x" }, '"x" is the weight, which is never a feature'],
  [{ weight: "yeras" }, 'Did you mean "years"?'],
  [
    { weight: "faint", target: "odd", models: [{ type: "logistic" }] },
    /"faint" is so near 0 .* areaUnderROC is undefined/,
  ],
  [
    { target: "change", metric: "rmsle" },
    /above -1, and "change" is not in 3 rows \(down to -3\)/,
  ],
])("%j is refused", async (keys, message) => {
  await expect(planWith(keys)).rejects.toThrow(message);
});

test.each([
  [{ metric: "mape" }, [expect.stringContaining('"y" is 0 in 10 rows')]],
  [{ metric: "mape", weight: "odd" }, []],
  [{ metric: "rmsle" }, []],
  [
    { weight: "lopsided" },
    [expect.stringContaining("One row has the weight 5000")],
  ],
])("%j has its warnings", async (keys, warnings) => {
  expect((await planWith(keys)).plan.warnings).toEqual(warnings);
});
