import { expect, test } from "vitest";
import { useStored } from "../../datasets/test/stored-fixture.js";
import { carryOut, linesOf, planOf } from "./support/planned.js";

const storedFrom = useStored();
const STUMP = [{ type: "tree", params: { maxDepth: 0 } }];

const tableOf = (rows, rare) =>
  storedFrom(
    linesOf(rows, {
      x: (row) => row * 0.37,
      day: (row) => Math.floor((10 * row) / rows),
      y: (row) => (row >= rows - rare ? "rare" : "abc"[row % 3]),
    }),
  );

const planWith = (dataset, validation) =>
  planOf(dataset, { features: ["x"], models: STUMP, validation });

test("a class of one row is named, with what it adds to the log loss", async () => {
  const planned = await planWith(await tableOf(61, 1), {
    method: "stratified",
    testFraction: 0,
  });
  const [warning, ...others] = planned.plan.warnings;
  expect(others).toEqual([]);
  expect(warning).toContain('the class "rare" (1 row) without a training row');
  const added = Number(/add up to ([\d.]+) to/.exec(warning)[1]);
  const { ranked } = await carryOut(planned);
  expect(ranked[0].mean).toBeCloseTo(Math.log(3) + added, 1);
});

test("stratified folds always train on a class of two rows, and say that it is rare", async () => {
  const { plan } = await planWith(await tableOf(62, 2), {
    method: "stratified",
    folds: 5,
    repeats: 4,
  });
  expect(plan.warnings).toEqual([
    expect.stringContaining(
      'too few rows of the class "rare" (2 rows) for each of 5 folds',
    ),
  ]);
});

// With 100 folds the larger table is too much to rehearse unless counts cast doubt on it.
test.each([
  [200, 3],
  [25_000, 100],
])("among %d rows, a class of one row is found", async (rows, folds) => {
  const { plan } = await planWith(await tableOf(rows, 1), { folds });
  expect(plan.warnings.join()).toContain('"rare" (1 row)');
});

test("a class that only the test rows have is named", async () => {
  const { plan } = await planWith(await tableOf(200, 12), {
    method: "time",
    column: "day",
  });
  expect(plan.warnings).toEqual([
    expect.stringContaining(
      'The winners never learn the class "rare" (12 rows)',
    ),
  ]);
});

test("a category of many levels is kept if it tells any of the classes apart", async () => {
  const dataset = await storedFrom(
    linesOf(3600, {
      x: (row) => row % 7,
      telling: (row) => `t${row % 300}`,
      idle: (row) => `i${Math.floor(row / 12)}`,
      y: (row) => (Math.floor(row / 300) % 2 === row % 3 ? "a" : "bc"[row % 2]),
    }),
  );
  const { plan } = await planOf(dataset, { models: STUMP });
  expect(plan.features.map(({ name }) => name)).toEqual(["x", "telling"]);
});
