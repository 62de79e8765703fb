import fc from "fast-check";
import { expect, test } from "vitest";
import { layOut, Study } from "../src/index.js";
import { numbers, SEEDED, studyOf } from "./support/tables.js";

const group = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.tuple(fc.integer({ min: 1, max: 30 }), fc.constant(0)),
  },
  fc.tuple(fc.constant(0), fc.integer({ min: 1, max: 30 })),
  fc.tuple(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1, max: 3 })),
);

function refusalOf(attempt) {
  try {
    attempt();
    return "";
  } catch (error) {
    return error.message;
  }
}

test("every fold of groups gets both classes if any assignment could, and then the test rows too", () => {
  const inputs = [
    fc.array(group, { minLength: 7, maxLength: 30, size: "max" }),
    fc.integer({ min: 2, max: 5 }),
    fc.constantFrom(0, 0.2, 0.6),
    fc.nat(),
  ] as const;
  fc.assert(
    fc.property(...inputs, (groups, folds, testFraction, seed) => {
      const validation = { method: "group", folds, testFraction } as const;
      const plain = {
        values: [...groups.keys()],
        counts: groups.map(([no, yes]) => no + yes),
      };
      const strata = { ...plain, positives: groups.map(([, yes]) => yes) };
      const [negative, positive] = [0, 1].map(
        (label) => groups.filter((each) => each[label] > 0).length,
      );
      const mixed = negative + positive - groups.length;
      const most = Math.min(negative, positive);
      const leavesNoTest =
        testFraction > 0 &&
        most === folds &&
        groups.length === 2 * folds - mixed;
      const isImpossible = most < folds || leavesNoTest;
      expect(refusalOf(() => layOut(validation, seed, strata))).toMatch(
        isImpossible ? /both classes/ : /^$/,
      );
      if (isImpossible) return;
      const needy = [...Array(folds + 1).keys()].slice(
        testFraction > 0 && most > folds ? 0 : 1,
      );
      const isSound = ({ strata: blocks }) =>
        needy.every((block) =>
          [0, 1].every((label) =>
            groups.some((each, at) => blocks[at] === block && each[label] > 0),
          ),
        );
      const [first, second] = [0, 1].map((repeat) =>
        layOut(validation, seed, strata, repeat),
      );
      expect([isSound(first), isSound(second)]).toEqual([true, true]);
      expect(second.strata.map(Boolean)).toEqual(first.strata.map(Boolean));
      expect(first.strata.includes(0)).toBe(testFraction > 0);
      // Folds that were sound without regard to classes stay as they were.
      const byRows = layOut(validation, seed, plain);
      if (!isSound(byRows)) return;
      expect(first).toEqual(byRows);
    }),
    { ...SEEDED, numRuns: 500 },
  );
});

test("an experiment that engine 1 planned keeps its folds, which took no notice of classes", () => {
  const rows = [...Array(40).keys()];
  const table = [
    numbers("x", rows),
    numbers("fold", rows),
    numbers(
      "y",
      rows.map((row) => Number(row < 5)),
    ),
  ];
  const validation = {
    method: "group",
    column: "fold",
    folds: 5,
    testFraction: 0,
  };
  const now = studyOf(table, { classes: [0, 1], validation });
  const before = new Study(
    now.table,
    { ...now.design, engine: 1 },
    now.settings,
  );
  expect(before.partition.layout).toEqual(
    studyOf(table, { validation }).partition.layout,
  );
  expect(before.partition.layout).not.toEqual(now.partition.layout);
});
