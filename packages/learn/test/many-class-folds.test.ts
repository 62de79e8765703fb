import fc from "fast-check";
import { expect, test } from "vitest";
import { layOut } from "../src/index.js";
import { SEEDED } from "./support/tables.js";

const foldCounts = fc.integer({ min: 2, max: 6 });

test("stratified folds share each class evenly, and the test rows take none that a fold needs", () => {
  const rareCounts = fc.array(fc.integer({ min: 1, max: 12 }), {
    minLength: 2,
    maxLength: 20,
  });
  fc.assert(
    fc.property(
      rareCounts,
      foldCounts,
      fc.constantFrom(0, 0.2, 0.5),
      (rare, folds, testFraction) => {
        const counts = [rare[0], 400, ...rare.slice(1)];
        const strata = {
          values: [...counts.keys()],
          counts,
          areManyClasses: true,
        };
        const layout = layOut(
          { method: "stratified", folds, testFraction },
          1,
          strata,
        );
        const quotas = layout.strata.map((each) =>
          each.map(({ rows }) => rows),
        );
        quotas.forEach(([tested, ...inFolds], at) => {
          expect(inFolds.reduce((sum, rows) => sum + rows, tested)).toBe(
            counts[at],
          );
          expect(Math.max(...inFolds) - Math.min(...inFolds)).toBeLessThan(2);
          expect(inFolds.filter(Boolean)).toHaveLength(
            Math.min(folds, counts[at]),
          );
        });
        expect(quotas.reduce((sum, [tested]) => sum + tested, 0)).toBe(
          Math.round(testFraction * counts.reduce((sum, rows) => sum + rows)),
        );
      },
    ),
    SEEDED,
  );
});

test("where each group has at most one rare class, that class reaches as many folds as it has groups", () => {
  const rareClassOfGroup = fc.array(fc.nat(5), {
    minLength: 8,
    maxLength: 50,
    size: "max",
  });
  fc.assert(
    fc.property(rareClassOfGroup, foldCounts, fc.nat(), (rare, folds, seed) => {
      // Class 0 is in every group, and the last few groups have no other.
      const classOf = [...rare, ...Array(folds + 1).fill(0)];
      const groups = [...classOf.keys()];
      const groupsOfClass = [...new Set(classOf)].map(
        (label) =>
          new Set(groups.filter((at) => label === 0 || classOf[at] === label)),
      );
      const counts = groups.map((at) => 2 + ((at * 7) % 11));
      const [first, again] = [0, 1].map(
        (repeat) =>
          layOut(
            { method: "group", folds, testFraction: 0.2 },
            seed,
            { values: groups, counts, groupsOfClass },
            repeat,
          ).strata,
      );
      const tested = (blocks) => groups.filter((at) => blocks[at] === 0);
      expect(tested(first).length).toBeGreaterThan(0);
      expect(tested(again)).toEqual(tested(first));
      for (const blocks of [first, again]) {
        for (const holders of groupsOfClass) {
          const reached = new Set(
            [...holders].map((at) => blocks[at]).filter(Boolean),
          );
          expect(reached.size).toBe(Math.min(folds, holders.size));
        }
      }
    }),
    SEEDED,
  );
});
