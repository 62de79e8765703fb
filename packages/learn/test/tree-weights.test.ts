import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { predictRows } from "../src/index.js";
import { setAside } from "../src/trees/sampling.js";
import {
  anyColumns,
  fitAll,
  numbers,
  rowsOf,
  SEEDED,
  simulateColumns,
  texts,
  uniformFrom,
} from "./support/tables.js";
import {
  classesUpTo,
  gapToTwin,
  inClasses,
  largestGap,
  takeRows,
} from "./support/wide-tables.js";

const indicesOf = (columns) => [...columns.at(-1).values.keys()];

function drawWeights(columns, seed, weigh) {
  const random = uniformFrom(seed);
  return indicesOf(columns).map(() => weigh(random()));
}

const whole = (draw) => 1 + Math.floor(draw ** 2 * 6);
const farApart = (draw) => 10 ** (12 * draw - 6);

function fitWeighted(columns, weights, type, params = {}, settings = {}) {
  return fitAll([...columns, numbers("w", weights)], type, params, {
    ...settings,
    weight: "w",
  });
}

const anyShape = fc.record({
  maxDepth: fc.integer({ min: 0, max: 6 }),
  maxBins: fc.constantFrom(2, 5, 16),
  minInstancesPerNode: fc.constantFrom(1, 1, 4, 9),
});

describe("whole-number weights equal repeated rows", () => {
  function gapToRepeated(columns, seed, type, params, settings = {}) {
    const weights = drawWeights(columns, seed, whole);
    const repeated = takeRows(
      columns,
      weights.flatMap((weight, row) => Array(weight).fill(row)),
    );
    const rows = rowsOf(columns.slice(0, -1), indicesOf(columns));
    const [first, second] = [
      fitWeighted(columns, weights, type, params, settings),
      fitAll(repeated, type, params, settings),
    ].map(({ model }) => model);
    expect(first.state.binnings).toEqual(second.state.binnings);
    return Math.max(
      largestGap(predictRows(first, rows), predictRows(second, rows)),
      largestGap(first.state.importances, second.state.importances),
    );
  }

  test.each([
    ["tree", 0, {}],
    ["tree", 2, { minInfoGain: 0.0123 }],
    ["tree", 5, {}],
    ["gbt", 0, { maxIter: 4 }],
    ["gbt", 0, { maxIter: 4, firstTree: "shrunk" }],
    ["gbt", 0, { maxIter: 4, regLambda: 2.5 }],
    ["gbt", 0, { maxIter: 4, lossType: "absolute", regLambda: 1 }],
    ["gbt", 2, { maxIter: 4 }],
    ["gbt", 2, { maxIter: 4, firstTree: "shrunk" }],
  ])("%s, %i classes, %j", (type, count, params) => {
    fc.assert(
      fc.property(
        anyColumns({ mostRows: 100 }),
        fc.nat(),
        anyShape,
        (columns, seed, shape) => {
          const table = count ? inClasses(columns, count) : columns;
          const settings = count ? classesUpTo(count) : {};
          expect(
            gapToRepeated(table, seed, type, { ...shape, ...params }, settings),
          ).toBeLessThan(1e-9);
        },
      ),
      { ...SEEDED, numRuns: 25 },
    );
  });

  test.each([0, 4])(
    "with more categories than bins, and %i classes",
    (count) => {
      const random = uniformFrom(8);
      const labels = Array.from(
        { length: 1500 },
        () => `c${Math.floor(random() * 400)}`,
      );
      const columns = [
        texts("x", labels),
        numbers(
          "y",
          labels.map(() => Math.floor(random() * 4)),
        ),
      ];
      expect(
        gapToRepeated(columns, 1, "tree", {}, count ? classesUpTo(count) : {}),
      ).toBeLessThan(1e-9);
    },
  );
});

describe("weights from 1e-6 to 1e6", () => {
  const columns = simulateColumns(2, 600, ["smooth", "category", "few"]);
  const weights = drawWeights(columns, 3, farApart);

  test.each([
    ["tree", 0],
    ["tree", 4],
    ["forest", 0],
    ["forest", 4],
  ])("a %s of %i classes predicts what the plain twin does", (type, count) => {
    fc.assert(
      fc.property(
        anyColumns({ mostRows: 80, mostFeatures: 12 }),
        fc.nat(),
        anyShape,
        (table, seed, shape) => {
          const weighted = [
            ...inClasses(table, count || 50),
            numbers("w", drawWeights(table, seed, farApart)),
          ];
          const settings = { ...(count && classesUpTo(count)), weight: "w" };
          expect(gapToTwin(weighted, type, shape, settings)).toBeLessThan(1e-9);
        },
      ),
      { ...SEEDED, numRuns: 25 },
    );
  });

  test.each([
    ["tree", {}],
    ["gbt", { maxIter: 5 }],
    ["gbt", { maxIter: 5, lossType: "absolute" }],
  ])("the order of the rows changes no split of %s %j", (type, params) => {
    const order = indicesOf(columns).reverse();
    const rows = rowsOf(columns.slice(0, -1), order);
    const forward = fitWeighted(columns, weights, type, params).model;
    const backward = fitWeighted(
      takeRows(columns, order),
      weights.toReversed(),
      type,
      params,
    ).model;
    expect(
      largestGap(predictRows(backward, rows), predictRows(forward, rows)),
    ).toBeLessThan(type === "tree" ? Number.MIN_VALUE : 1e-9);
  });

  test.each([
    ["tree", {}],
    ["forest", { featureSubsetStrategy: "all" }],
    ["gbt", {}],
    ["gbt", { lossType: "absolute", stepSize: 1 }],
    ["gbt", { subsamplingRate: 0.5, validationFraction: 0.2 }],
  ])(
    "%s %j fits light rows where there are no heavy ones, and else the heavy",
    (type, params) => {
      const x = Array.from({ length: 800 }, (_, row) => row % 4);
      const isHeavy = (row) => x[row] < 2 && row % 8 < 4;
      const y = x.map((value, row) =>
        value < 2 && !isHeavy(row) ? 50 : value + 0.1,
      );
      const { model } = fitWeighted(
        [numbers("x", x), numbers("y", y)],
        x.map((_, row) => (isHeavy(row) ? 1.1e6 : 1.3e-6)),
        type,
        params,
      );
      const predictions = predictRows(
        model,
        [0, 1, 2, 3].map((value) => ({ x: value })),
      );
      expect(largestGap(predictions, [0.1, 1.1, 2.1, 3.1])).toBeLessThan(1e-8);
    },
  );

  test.each([0, 4])(
    "so does a tree of %i classes on enough rows to subtract histograms",
    (count) => {
      const table = inClasses(
        simulateColumns(6, 700, [...Array(11).fill("smooth"), "category"]),
        count || 50,
      );
      const weighted = [
        ...table,
        numbers("w", drawWeights(table, 1, farApart)),
      ];
      const settings = { ...(count && classesUpTo(count)), weight: "w" };
      expect(
        gapToTwin(weighted, "tree", { maxBins: 5 }, settings),
      ).toBeLessThan(1e-9);
    },
  );

  test("rounding never splits rows that have one target", () => {
    const y = columns[2].values.map((value) => (value < 2 ? 0.1 : 7.3));
    const { model } = fitWeighted(
      columns.with(-1, numbers("y", y)),
      weights,
      "tree",
      { maxDepth: 9 },
    );
    expect(model.state.trees[0].depth).toBe(1);
  });

  test("a feature never gets more bins than maxBins", () => {
    fc.assert(
      fc.property(fc.nat(), fc.constantFrom(2, 3, 32, 255), (seed, maxBins) => {
        const { model } = fitWeighted(
          columns,
          drawWeights(columns, seed, farApart),
          "tree",
          { maxBins, maxDepth: 0 },
        );
        expect(model.state.binnings[0].edges.length).toBeLessThan(maxBins);
      }),
      SEEDED,
    );
  });
});

describe("the size of weights", () => {
  const columns = simulateColumns(4, 300, ["smooth", "category", "gappy"]);

  test.each([
    ["tree", { minInstancesPerNode: 3 }],
    ["forest", { numTrees: 3 }],
    ["gbt", { maxIter: 3, regLambda: 5, subsamplingRate: 0.7 }],
  ])("%s counts the lightest row as one if it is less", (type, params) => {
    const predict = (weights) =>
      fitWeighted(columns, weights, type, params).predictions;
    const counts = drawWeights(columns, 1, whole);
    expect(predict(counts.map(() => 0.001))).toEqual(
      fitAll(columns, type, params).predictions,
    );
    expect(predict(counts.map((count) => count * 1e-7))).toEqual(
      predict(counts),
    );
  });

  test("huge weights do not overflow", () => {
    const { predictions } = fitWeighted(
      columns,
      Array(300).fill(1e300),
      "tree",
    );
    expect(
      largestGap(predictions, fitAll(columns, "tree").predictions),
    ).toBeLessThan(1e-9);
  });

  test("weights too far apart to be added are refused", () => {
    expect(() =>
      fitWeighted(columns, Array(300).fill(1e15).with(7, 1e-15), "forest"),
    ).toThrow(
      "Beside the weight 1000000000000000, trees cannot count a weight as small as 1e-15",
    );
  });
});

test("early stopping weighs the rows that are set aside", () => {
  const x = Array.from({ length: 400 }, (_, row) => row % 2);
  const { training } = fitAll([numbers("x", x), numbers("y", x)], "tree");
  // One of them contradicts all the other rows.
  const odd = training.rows[setAside(400, 0.25, 1).held[0]];
  const columns = [numbers("x", x), numbers("y", x.with(odd, 1 - x[odd]))];
  const params = { firstTree: "shrunk", validationFraction: 0.25, maxIter: 6 };
  const treesWith = (weight) =>
    fitWeighted(columns, x.map(() => 1).with(odd, weight), "gbt", params).model
      .state.trees.length;
  expect([1.5, 1000.5].map(treesWith)).toEqual([6, 1]);
});

test("balanced class weights give a rare class an equal say", () => {
  const columns = [
    numbers("x", Array(20).fill(1)),
    numbers("y", Array(20).fill(0).fill(1, 0, 3).with(5, 2)),
  ];
  const { predictions } = fitAll(
    columns,
    "tree",
    {},
    { ...classesUpTo(3), classWeight: "balanced" },
  );
  expect(
    largestGap(predictions.subarray(0, 3), [1 / 3, 1 / 3, 1 / 3]),
  ).toBeLessThan(1e-15);
});
