import { foldMetrics, problemOf } from "@gridfold/spec";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { medianOf } from "../src/numeric/median.js";
import {
  expandGrids,
  compareFolds,
  layOut,
  measure,
  oneStratum,
  scheduleTasks,
  summarize,
} from "../src/index.js";
import { Partition } from "../src/validation/partition.js";
import { indexValues } from "../src/validation/strata.js";
import { twoSidedP } from "../src/validation/tie-test.js";
import { numbers, SEEDED, texts, outcomeOf } from "./support/tables.js";

const sorted = (rows) => [...rows].sort((a, b) => a - b);

describe("folds", () => {
  test("k-fold scores every training row once, in folds of equal size, and never a test row", () => {
    const property = fc.property(
      fc.integer({ min: 40, max: 500 }),
      fc.integer({ min: 2, max: 20 }),
      fc.constantFrom(0, 0.2, 0.3),
      fc.integer(),
      (rows, folds, testFraction, seed) => {
        const partition = new Partition(
          { method: "kfold", folds, testFraction },
          seed,
          rows,
        );
        const { layout } = partition;
        const train = [...partition.rowsOf(layout.final.train)];
        const testRows = [...partition.rowsOf(layout.final.scored)];
        expect(testRows.length).toBe(Math.round(rows * testFraction));
        expect(sorted([...train, ...testRows])).toEqual([
          ...Array(rows).keys(),
        ]);
        const scored = layout.folds.map((fold) => [
          ...partition.rowsOf(fold.scored),
        ]);
        expect(sorted(scored.flat())).toEqual(train);
        layout.folds.forEach((fold, at) => {
          expect(
            sorted([...partition.rowsOf(fold.train), ...scored[at]]),
          ).toEqual(train);
          expect(
            Math.abs(scored[at].length - train.length / folds),
          ).toBeLessThan(1);
        });
      },
    );
    fc.assert(property, SEEDED);
  });

  test("rows are shuffled, by the seed", () => {
    const testRows = (seed) => [
      ...new Partition(
        { method: "kfold", testFraction: 0.5 },
        seed,
        2000,
      ).rowsOf([0]),
    ];
    expect(testRows(1)).toEqual(testRows(1));
    expect(testRows(1)).not.toEqual(testRows(1 + 2 ** 32));
    expect(testRows(1).filter((row) => row < 1000).length / 1000).toBeCloseTo(
      0.5,
      1,
    );
  });

  test("a sample of a fold is seeded, and spread over it", () => {
    const sampleOf = (seed) => {
      const partition = new Partition(
        { method: "kfold", folds: 2, testFraction: 0, sampleRows: 500 },
        seed,
        10_000,
      );
      const fold = new Set(partition.rowsOf([1]));
      return [...partition.scoredRowsOf([1])].filter((row) => fold.has(row));
    };
    expect(new Set(sampleOf(1)).size).toBe(500);
    expect(sampleOf(1)).toEqual(sampleOf(1));
    expect(sampleOf(1).filter((row) => row < 5000).length / 500).toBeCloseTo(
      0.5,
      1,
    );
  });

  test("a holdout is one split of the training rows", () => {
    const partition = new Partition(
      { method: "holdout", testFraction: 0.2 },
      1,
      100,
    );
    const [fold, ...others] = partition.layout.folds;
    expect([
      partition.rowsOf(fold.train).length,
      partition.rowsOf(fold.scored).length,
      others.length,
    ]).toEqual([60, 20, 0]);
  });

  test.each([
    [numbers("fold", [10, 9, 10, -1]), [[3], [1], [0, 2]]],
    [texts("fold", ["b", "a", "b", "c"]), [[1], [0, 2], [3]]],
  ])("a column's folds follow its sorted values", (column, expected) => {
    const partition = new Partition(
      { method: "column", testFraction: 0 },
      1,
      4,
      indexValues(column),
    );
    expect(
      partition.layout.folds.map((fold) => [...partition.rowsOf(fold.scored)]),
    ).toEqual(expected);
  });

  test.each([
    [
      { method: "kfold", folds: 5, testFraction: 0.2 },
      5,
      "more folds (5) than training rows (4)",
    ],
    [{ method: "holdout", testFraction: 0.5 }, 2, "needs 2 training rows"],
    [{ method: "column", testFraction: 0 }, 9, "1 distinct value"],
  ])("%j is refused for %i rows", (validation, rows, message) => {
    expect(() => layOut(validation, 1, oneStratum(rows))).toThrow(message);
  });
});

describe("scores", () => {
  test("the four metrics", () => {
    expect(
      measure(
        outcomeOf([3, -0.5, 2, 7], [2.5, 0, 2, 8]),
        foldMetrics("regression"),
      ),
    ).toEqual({
      rmse: Math.sqrt(0.375),
      mse: 0.375,
      mae: 0.5,
      r2: expect.closeTo(1 - 1.5 / 29.1875, 14),
    });
  });

  test("what is undefined or infinite is null", () => {
    expect(
      measure(outcomeOf([0.1, 0.1, 0.1], [0, 0, 0]), foldMetrics("regression"))
        .r2,
    ).toBeNull();
    expect(
      measure(outcomeOf([1e200], [0]), foldMetrics("regression")),
    ).toMatchObject({
      rmse: null,
      mae: 1e200,
    });
  });

  test("the deviation over folds is the sample one", () => {
    expect([summarize([1, 2, 3]), summarize([4])]).toEqual([
      { mean: 2, std: 1 },
      { mean: 4, std: null },
    ]);
  });

  test.each([
    [1, 12.706205],
    [2, 4.302653],
    [3, 3.182446],
    [4, 2.776445],
    [9, 2.262157],
    [99, 1.984217],
  ])("with %i degrees of freedom, t = %f is the 5%% point", (degrees, t) =>
    expect(twoSidedP(t, degrees)).toBeCloseTo(0.05, 6),
  );

  test("a tie allows for the overlap of training sets", () => {
    const folds = Array(3).fill({ trainRows: 200, validationRows: 100 });
    // The differences have deviation 1, so the corrected error is √(1/3 + 1/2) and the bound 3.93.
    expect(compareFolds([2.9, 3.9, 4.9], [0, 0, 0], folds).tied).toBe(true);
    expect(compareFolds([3, 4, 5], [0, 0, 0], folds).tied).toBe(false);
    expect(compareFolds([1, 1, 1], [1, 1, 1], folds).tied).toBe(true);
    expect(compareFolds([1], [2], folds.slice(2)).tied).toBeNull();
  });

  test("the quick median equals the sorted one", () => {
    const property = fc.property(
      fc.array(fc.option(fc.integer({ min: -9, max: 30 })), {
        maxLength: 200,
        size: "max",
      }),
      (list) => {
        const present = sorted(list.filter((value) => value !== null));
        const expected = present.length
          ? (present[(present.length - 1) >> 1] +
              present[present.length >> 1]) /
            2
          : 0;
        expect(
          medianOf(numbers("x", list).values, Uint32Array.from(list.keys())),
        ).toBe(expected);
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 300 });
  });
});

describe("tasks", () => {
  const shapeOf = (rows, folds) => ({
    trainRows: rows,
    scoredRows: rows / 2,
    refitRows: 1.5 * rows,
    features: 9,
    oneHotColumns: 9,
    problem: problemOf({}),
    folds,
  });
  const entry = (type, grid) => ({ name: type, type, params: {}, grid });
  const range = (length) => Array.from({ length }, (_, index) => index + 1);

  test("the pressure study's 63 fits become 15", () => {
    const candidates = expandGrids([
      entry("linear", { regParam: [0.01, 0.1, 1] }),
      entry("gbt", { maxDepth: [5, 7, 9], maxIter: [20, 30, 40] }),
      entry("forest", { maxDepth: [5, 7, 9], numTrees: [20, 30, 40] }),
    ]);
    const { work, scoreTasks } = scheduleTasks(candidates, shapeOf(1e6, 3));
    expect(work).toEqual({
      candidates: 21,
      folds: 3,
      fits: 63,
      sharedFits: 15,
      refits: 3,
      tasks: 16,
    });
    expect(scoreTasks).toHaveLength(13);
  });

  test("each candidate meets each fold exactly once, however the tasks are batched", () => {
    const property = fc.property(
      fc.integer({ min: 1, max: 2500 }),
      fc.integer({ min: 1, max: 60 }),
      fc.integer({ min: 1, max: 5 }),
      fc.constantFrom(20, 1e6),
      (linear, trees, folds, rows) => {
        const candidates = expandGrids([
          entry("linear", { regParam: range(linear) }),
          entry("tree", {
            minInstancesPerNode: range(trees),
            maxDepth: [1, 2],
          }),
        ]);
        const pairs = scheduleTasks(
          candidates,
          shapeOf(rows, folds),
        ).scoreTasks.flatMap((task) =>
          task.candidates.flatMap((candidate) =>
            task.folds.map((fold) => candidate * folds + fold),
          ),
        );
        expect(sorted(pairs)).toEqual([
          ...Array(candidates.length * folds).keys(),
        ]);
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 15 });
  });

  test("tiny fits are batched", () => {
    const candidates = expandGrids([
      entry("tree", { minInstancesPerNode: range(100) }),
    ]);
    expect(scheduleTasks(candidates, shapeOf(100, 3)).work).toMatchObject({
      sharedFits: 300,
      tasks: 4,
    });
  });
});
