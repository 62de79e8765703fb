import fc from "fast-check";
import { expect, test } from "vitest";
import { Partition } from "../src/validation/partition.js";
import { indexValues } from "../src/validation/strata.js";
import { numbers, SEEDED } from "./support/tables.js";

/** The fold column's values on each side of each split, the final one last. */
function splitsOf(validation, keys, seed = 1) {
  const partition = new Partition(
    validation,
    seed,
    keys.length,
    indexValues(numbers("key", keys)),
  );
  const valuesIn = (blocks) =>
    Array.from(partition.rowsOf(blocks), (row) => keys[row]);
  const { folds, final } = partition.layout;
  return [...folds, final].map(({ train, scored }) => ({
    train: valuesIn(train),
    scored: valuesIn(scored),
  }));
}

// Many rows share a value, and some values are far more common than others.
const anyKeys = fc
  .array(
    fc.integer({ min: 0, max: 12 }).map((value) => value ** 2 % 60),
    { maxLength: 300, size: "max" },
  )
  .map((keys) => [...keys, ...Array(60).keys()]);
const anyFolds = fc.integer({ min: 2, max: 6 });
const anyFraction = fc.constantFrom(0, 0.01, 0.3);
const range = (from, to) =>
  Array.from({ length: to - from }, (_, index) => from + index);

test("no group is on both sides, and every training row is scored once", () => {
  const property = fc.property(
    anyKeys,
    anyFolds,
    anyFraction,
    fc.nat(),
    (keys, folds, testFraction, seed) => {
      const splits = splitsOf(
        { method: "group", folds, testFraction },
        keys,
        seed,
      );
      const final = splits.at(-1);
      for (const { train, scored } of splits) {
        expect(train.filter((key) => scored.includes(key))).toEqual([]);
      }
      const sizes = splits.slice(0, -1).map(({ scored }) => scored.length);
      expect([
        sizes.length,
        Math.min(...sizes) > 0,
        sizes.reduce((sum, size) => sum + size),
      ]).toEqual([folds, true, final.train.length]);
      expect([
        final.train.length + final.scored.length,
        final.scored.length > 0,
      ]).toEqual([keys.length, testFraction > 0]);
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: 100 });
});

test("equal groups are divided evenly, by the seed", () => {
  const validation = { method: "group", folds: 4, testFraction: 0.2 };
  expect(
    splitsOf(validation, range(0, 100)).map(({ scored }) => scored.length),
  ).toEqual([20, 20, 20, 20, 20]);
  expect(splitsOf(validation, range(0, 100), 2)).not.toEqual(
    splitsOf(validation, range(0, 100)),
  );
});

test("training is strictly earlier, by more than the gap, and no time is split", () => {
  const property = fc.property(
    anyKeys,
    anyFolds,
    anyFraction,
    fc.constantFrom(0, 0.5),
    (keys, folds, testFraction, gap) => {
      const halved = keys
        .map((key) => key / 2)
        .map((key) => (key === 0 ? -1 : key));
      const splits = splitsOf(
        { method: "time", folds, testFraction, gap },
        halved,
      ).filter(({ scored }) => scored.length > 0);
      expect(splits).toHaveLength(folds + (testFraction > 0 ? 1 : 0));
      splits.forEach(({ train, scored }, at) => {
        const [first, last] = [Math.min(...scored), Math.max(...scored)];
        expect(train.length).toBeGreaterThan(0);
        expect(train).toEqual(halved.filter((key) => key < first - gap));
        expect(scored).toEqual(
          halved.filter((key) => key >= first && key <= last),
        );
        expect(first).toBeGreaterThan(
          Math.max(...(splits[at - 1]?.scored ?? [])),
        );
      });
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: 100 });
});

test("the origin rolls forward in equal steps", () => {
  expect(
    splitsOf(
      { method: "time", folds: 2, testFraction: 0.2, gap: 1 },
      range(0, 20),
    ),
  ).toEqual([
    { train: range(0, 4), scored: range(5, 10) },
    { train: range(0, 9), scored: range(10, 15) },
    { train: range(0, 15), scored: range(16, 20) },
  ]);
});

test("a gap can be a length of time", () => {
  const [first] = splitsOf(
    { method: "time", folds: 2, testFraction: 0, gap: "36h" },
    range(0, 9).map((day) => day * 86_400_000),
  );
  expect([first.train.length, first.scored[0]]).toEqual([2, 3 * 86_400_000]);
});

test.each([
  [
    { method: "group", folds: 3, testFraction: 0.2 },
    "3 folds and a test split need 4 groups, and the rows have only 3",
  ],
  [
    { method: "time", folds: 3, testFraction: 0 },
    "3 folds need 4 distinct times, and the rows have only 3",
  ],
  [
    { method: "time", folds: 2, testFraction: 0, gap: 5 },
    "validation.gap: The gap leaves the first fold nothing to train on.",
  ],
])("%j is refused for three values", (validation, message) => {
  expect(() => splitsOf(validation, [1, 1, 2, 2, 3, 3])).toThrow(message);
});
