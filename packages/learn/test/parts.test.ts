import { problemOf } from "@gridfold/spec";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  byLongestChain,
  growPart,
  packTree,
  planParts,
  refit,
  saveModel,
  scoreFold,
  unpackTree,
} from "../src/index.js";
import { anyColumns, candidatesOf, SEEDED, studyOf } from "./support/tables.js";

const shape = {
  trainRows: 1e6,
  scoredRows: 1e5,
  refitRows: 2e6,
  features: 9,
  oneHotColumns: 9,
  problem: problemOf({}),
  folds: 3,
};

test("a forest whose first trees were grown elsewhere, in any parts, has the same scores and model", () => {
  const cuts = fc.uniqueArray(fc.integer({ min: 1, max: 9 }), {
    minLength: 1,
    maxLength: 3,
  });
  fc.assert(
    fc.property(anyColumns({ mostFeatures: 12 }), cuts, (columns, ends) => {
      fc.pre(columns[0].values?.length > 10 || columns[0].codes?.length > 10);
      // Each use of a study stands for another worker.
      const newStudy = () =>
        studyOf(columns, {
          validation: { method: "kfold", folds: 2, testFraction: 0.2 },
        });
      const edges = [0, ...ends.sort()];
      const grownFor = (candidates, fold) =>
        ends
          .flatMap((_, part) =>
            growPart(newStudy(), candidates, fold, edges.slice(part, part + 2)),
          )
          .map((tree) =>
            unpackTree(JSON.parse(JSON.stringify(packTree(tree)))),
          );
      const candidates = candidatesOf("forest", [
        { numTrees: 9, maxDepth: 2 },
        { numTrees: 4, maxDepth: 5 },
      ]);
      expect(
        scoreFold(newStudy(), candidates, 1, {
          grown: grownFor(candidates, 1),
        }),
      ).toEqual(scoreFold(newStudy(), candidates, 1));

      const [winner] = candidates;
      const helped = refit(newStudy(), winner, {
        grown: grownFor([winner], undefined),
      });
      expect(saveModel(helped.model)).toEqual(
        saveModel(refit(newStudy(), winner).model),
      );
    }),
    { ...SEEDED, numRuns: 15 },
  );
});

test("only one long forest of bounded size is split, into ranges that hold each tree once", () => {
  const ranges = (type, paramsList, cost = 10e9) =>
    planParts(candidatesOf(type, paramsList), shape, cost, 3).map(
      ({ from, to }) => [from, to],
    );
  expect(ranges("forest", [{ numTrees: 20 }, { numTrees: 40 }])).toEqual([
    [0, 13],
    [13, 27],
    [27, 40],
  ]);
  expect([
    ranges("gbt", [{ maxIter: 40 }]),
    ranges("forest", [{ numTrees: 40 }], 1e8),
    ranges("forest", [{ numTrees: 40, maxDepth: 30 }]),
    ranges("forest", [{ numTrees: 40 }, { numTrees: 40, maxBins: 9 }]),
  ]).toEqual([[], [], [], []]);
});

test("a short fold that a long refit waits for goes before a longer one that little waits for", () => {
  const tasks = [
    { cost: 5, entries: [1] },
    { cost: 2, entries: [0] },
    { cost: 9, entries: [] },
    { cost: 1, entries: [] },
  ];
  expect(byLongestChain(tasks, [9, 1]).map(({ cost }) => cost)).toEqual([
    2, 9, 5, 1,
  ]);
});

test("entries go first while together they are a twentieth of the work", () => {
  const tasks = [
    { cost: 90, entries: [0] },
    { cost: 3, entries: [1] },
    { cost: 4, entries: [2] },
    { cost: 1, entries: [3] },
    { cost: 2, entries: [] },
  ];
  expect(byLongestChain(tasks, []).map(({ cost }) => cost)).toEqual([
    3, 1, 90, 4, 2,
  ]);
});
