import { expect, test } from "vitest";
import { useStored } from "../../datasets/test/stored-fixture.js";
import { drawNormal, drawBelow, hash } from "../../learn/src/numeric/random.js";
import { carryOut, linesOf, linesOfCase, planOf } from "./support/planned.js";

const storedFrom = useStored();
const [header, ...rows] = linesOfCase("copied-rows");
const copied = () =>
  storedFrom([
    `${header},day,batch`,
    ...rows.map((line, row) => `${line},${row},${row % 4}`),
  ]);
const FOREST = {
  task: "classification",
  features: ["a", "b", "c", "d", "e", "f"],
  metric: "areaUnderROC",
  models: [{ type: "forest", params: { maxDepth: 12, numTrees: 10 } }],
};

test.each([
  { method: "kfold" },
  { method: "holdout", testFraction: 0 },
  { method: "group", column: "day" },
  { method: "column", column: "batch" },
  { method: "time", column: "day" },
])("copies across %j are warned of, by the plan too", async (validation) => {
  const planned = await planOf(await copied(), { ...FOREST, validation });
  const message = (await carryOut(planned)).warning("copied-rows");
  expect(message).toContain("keepCopiesTogether: true");
  expect(planned.plan.warnings).toContain(message);
});

test.each([
  { method: "kfold", repeats: 2 },
  { method: "stratified", repeats: 2 },
  { method: "holdout", repeats: 3 },
  { method: "group", column: "day", repeats: 2 },
])(
  "with the key, %j keeps every copy with its original, and noise scores as noise",
  async (given) => {
    const validation = { ...given, keepCopiesTogether: true };
    const planned = await planOf(await copied(), { ...FOREST, validation });
    const { study, ranked, warning } = await carryOut(planned);
    expect(Math.abs(ranked[0].mean - 0.5)).toBeLessThan(0.15);
    expect(warning("copied-rows")).toBeUndefined();
    planned.plan.folds.forEach((size, fold) => {
      const { partition, split } = study.foldAt(fold);
      const placed = rows.map(
        (line, row) => `${line} ${partition.blockOf(row)}`,
      );
      expect(new Set(placed).size).toBe(new Set(rows).size);
      expect(partition.rowsOf(split.scored)).toHaveLength(size.validationRows);
    });
  },
);

test.each([
  [{ method: "time", column: "day" }, "cannot be used with method time"],
  [{ method: "group", column: "batch" }, "leaves only 1 group"],
])("the key is refused with %j", async (given, message) => {
  const validation = { ...given, keepCopiesTogether: true };
  await expect(
    planOf(await copied(), { ...FOREST, validation }),
  ).rejects.toThrow(message);
});

const level = (count, salt) => (row) => drawBelow(count, salt, row);
const normal = (salt) => (row) => drawNormal(hash(salt, row)).toFixed(3);
const of = (original, cells) =>
  Object.fromEntries(
    Object.entries<(row: number) => unknown>(cells).map(([name, cell]) => [
      name,
      (row) => cell(original(row)),
    ]),
  );
const [a, b, c] = [level(10, 1), level(10, 2), level(10, 3)];

test.each([
  ["coarse features", false, { a, b, c, y: level(2, 4) }],
  [
    "a target that coarse features fix",
    false,
    { a, b, c, y: (row) => 100 * a(row) + 10 * b(row) + c(row) },
  ],
  [
    "features that repeat each other",
    false,
    {
      ...of(level(100, 5), { a: normal(1), b: normal(2), c: normal(3) }),
      y: level(2, 4),
    },
  ],
  [
    "many rows of zeros",
    false,
    {
      a: (row) => (row % 3 ? normal(1)(row) : 0),
      b: (row) => (row % 3 ? normal(2)(row) : 0),
      y: level(2, 4),
    },
  ],
  [
    "a few copies",
    false,
    of((row) => row % 985, { a: normal(1), b: normal(2), y: normal(3) }),
  ],
  [
    "a file appended to itself",
    true,
    of((row) => row % 500, { a: normal(1), b: normal(2), y: normal(3) }),
  ],
  [
    "copies with gaps and text",
    true,
    of((row) => row % 850, {
      a: normal(1),
      b: (row) => (row % 2 ? "" : normal(2)(row)),
      c: (row) => `k${c(row)}`,
      d: normal(4),
      y: level(2, 4),
    }),
  ],
  [
    "copies of many coarse features",
    true,
    of((row) => row % 700, {
      ...Object.fromEntries(
        Array.from({ length: 12 }, (_, at) => [`x${at}`, level(4, at)]),
      ),
      y: level(2, 20),
    }),
  ],
])("%s: a warning is %s", async (_, warns, cells) => {
  const { plan } = await planOf(await storedFrom(linesOf(1000, cells)), {});
  expect(plan.warnings.join().includes("identical row")).toBe(warns);
});
