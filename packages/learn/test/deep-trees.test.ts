// Trees whose upper nodes keep histograms and whose lower ones add up their own rows.
import { expect, test } from "vitest";
import { plainEnsemble } from "./support/plain-trees.js";
import { fitAll, numbers, simulateColumns } from "./support/tables.js";
import { classesUpTo, gapToTwin, inClasses } from "./support/wide-tables.js";

const columns = simulateColumns(11, 700, [
  "smooth",
  "category",
  "gappy",
  "few",
]);
const DEEP = { maxDepth: 25, maxBins: 70 };

test.each([
  ["tree", {}],
  ["forest", { numTrees: 1, featureSubsetStrategy: "1" }],
  ["forest", { numTrees: 1, featureSubsetStrategy: 3 }],
  ["gbt", { maxIter: 2, maxDepth: 10 }],
])("a deep %s %j has the bits of its plain twin", (type, given) => {
  const params = { ...DEEP, ...given };
  const { training, model, predictions } = fitAll(columns, type, params);
  expect(model.state.trees[0].depth).toBeGreaterThan(9);
  expect([...predictions]).toEqual(
    plainEnsemble(type, params, training, training.inputs).predictions,
  );
});

test("a deep forest of many classes and weights is its plain twin", () => {
  const weights = numbers(
    "w",
    Array.from({ length: 700 }, (_, row) => 1 + (row % 4)),
  );
  const settings = { ...classesUpTo(5), weight: "w" };
  expect(
    gapToTwin([weights, ...inClasses(columns, 5)], "forest", DEEP, settings),
  ).toBeLessThan(1e-12);
});
