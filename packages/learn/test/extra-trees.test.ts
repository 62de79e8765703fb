import { problemOf } from "@gridfold/spec";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  fitModel,
  growPart,
  loadModel,
  modelType,
  packTree,
  planParts,
  predictRows,
  saveModel,
  scoreFold,
  TrainingSet,
  unpackTree,
} from "../src/index.js";
import { binValues } from "../src/trees/binning.js";
import { AUTO_SLOTS } from "../src/trees/leaf-size.js";
import { readNode } from "../src/trees/read-node.js";
import { bytesOf, NODE_BYTES } from "../src/trees/tree.js";
import { plainExtraTrees } from "./support/plain-extra-trees.js";
import {
  anyColumns,
  candidatesOf,
  fitAll,
  numbers,
  rowsOf,
  SEEDED,
  SHAPE,
  simulateColumns,
  studyOf,
  uniformFrom,
} from "./support/tables.js";
import { classesUpTo, inClasses, largestGap } from "./support/wide-tables.js";

const random = uniformFrom(5);
const listOf = (length, valueOf) =>
  Array.from({ length }, (_, row) => valueOf(row));
const rootOf = ({ nodes }) => readNode(new DataView(nodes.buffer), 0);
const fit = (columns, params, settings = {}) =>
  fitAll(columns, "extraTrees", params, settings);

describe.each([
  ["a number", 0, false],
  ["a number, with weights", 0, true],
  ["two classes", 2, false],
  ["five classes", 5, false],
  ["five classes, with weights", 5, true],
])("for %s", (_, classes, hasWeights) => {
  function expectTwin(table, params) {
    const columns = inClasses(table, classes || 20);
    const rows = columns.at(-1).values.length;
    const weights = numbers(
      "w",
      listOf(rows, (row) => 1 + (row % 3)),
    );
    const study = studyOf(hasWeights ? [weights, ...columns] : columns, {
      ...(classes > 0 && classesUpTo(classes)),
      ...(hasWeights && { weight: "w" }),
    });
    const [{ train, scored }] = study.partition.layout.folds;
    const training = new TrainingSet(study, train, { kept: true });
    const { inputs } = training.read(study.partition.rowsOf(scored));
    const { state } = fitModel(
      training,
      candidatesOf("extraTrees", [params])[0],
    );
    const { prior } = state;
    const plain = plainExtraTrees(params, training, inputs).map((sum, at) =>
      prior
        ? (sum + prior[at % prior.length] / 2) / (params.numTrees + 0.5)
        : sum / params.numTrees,
    );
    expect(
      largestGap(modelType("extraTrees").predict(state, inputs), plain),
    ).toBeLessThan(1e-12);
  }

  test("unseen rows get what the plain twin gives them", () => {
    const anyParams = fc.record({
      numTrees: fc.constant(2),
      maxDepth: fc.constantFrom(2, 30),
      maxBins: fc.constantFrom(3, 255),
      minInstancesPerNode: fc.constantFrom(1, 4),
      featureSubsetStrategy: fc.constantFrom("1", "sqrt", "all"),
    });
    fc.assert(
      fc.property(anyColumns({ mostRows: 120 }), anyParams, expectTwin),
      { ...SEEDED, numRuns: 12 },
    );
    // More rows than one block of any loop.
    expectTwin(
      simulateColumns(1, 1300, ["smooth", "category", "gappy", "few"]),
      {
        numTrees: 1,
        maxDepth: 5,
        maxBins: 255,
        minInstancesPerNode: 1,
        featureSubsetStrategy: "all",
      },
    );
    expect.hasAssertions();
  });
});

describe("a cut", () => {
  test("is uniform in value, not in rank", () => {
    const x = listOf(200, (row) => row ** 3);
    const { model } = fit([numbers("x", x), numbers("y", x)], {
      numTrees: 400,
      maxDepth: 1,
      minInstancesPerNode: 1,
    });
    const low = model.state.trees.filter(
      (tree) => rootOf(tree).lastLeftBin < 100,
    );
    expect(low.length / 400).toBeCloseTo(1 / 8, 1);
  });

  test("is never wasted on a constant feature", () => {
    const columns = simulateColumns(2, 50, [
      "constant",
      "constant",
      "smooth",
      "constant",
    ]);
    const { model, predictions } = fit(columns, {
      numTrees: 5,
      featureSubsetStrategy: "1",
      minInstancesPerNode: 1,
    });
    expect(model.state.importances).toEqual([0, 0, 1, 0]);
    expect(largestGap(predictions, columns.at(-1).values)).toBeLessThan(1e-9);
  });

  test("is made even if only the next one gains", () => {
    const columns = [
      numbers("a", [0, 0, 1, 1]),
      numbers("b", [0, 1, 0, 1]),
      numbers("y", [0, 1, 1, 0]),
    ];
    expect([
      ...fit(columns, { numTrees: 2, minInstancesPerNode: 1 }).predictions,
    ]).toEqual([0, 1, 1, 0]);
  });

  test.each([
    [[]],
    [[7]],
    [[-1.7e308, 0, 1.7e308]],
    [[5e-324, 1e-323]],
    [[1.7e12, 1.7e12 + 1, 1.7e12 + 9]],
  ])(
    "has finite, ascending values to fall between for the edges %j",
    (edges) => {
      const values = [...binValues(edges)];
      expect(values).toHaveLength(edges.length + 1);
      expect(
        values.every(
          (value, at) => Math.abs(value) <= 3 && !(value <= values[at - 1]),
        ),
      ).toBe(true);
    },
  );
});

test.each([
  [{ subsamplingRate: 0.3 }, 0.3],
  [{ bootstrap: true }, 0.63],
  [{}, 1],
])("with %j a tree has seen %d of the rows", (params, share) => {
  const x = listOf(250, (row) => row);
  const { predictions } = fit([numbers("x", x), numbers("y", x)], {
    ...params,
    numTrees: 1,
    minInstancesPerNode: 1,
  });
  const seen = x.filter((value, row) => predictions[row] === value);
  expect(Math.abs(seen.length / 250 - share)).toBeLessThan(0.08);
});

describe("the automatic leaf size", () => {
  const x = listOf(600, random);
  const z = listOf(600, random);
  const slotsFor = (y, params = {}) =>
    fit([numbers("x", x), numbers("z", z), numbers("y", y)], {
      ...params,
      numTrees: 1,
    }).model.state.trees[0].nodes.length;

  test("is 1 for a smooth target in any unit, and more for a noisy one", () => {
    for (const unit of [1, 1e140]) {
      const smooth = x.map((value, row) => unit * Math.sin(9 * value * z[row]));
      expect(slotsFor(smooth)).toBe(
        slotsFor(smooth, { minInstancesPerNode: 1 }),
      );
      const noisy = x.map((value) => unit * (value + 3 * random()));
      expect(slotsFor(noisy)).toBeLessThan(
        slotsFor(noisy, { minInstancesPerNode: 1 }) / 2,
      );
    }
  });

  test("gives noisy classes a better log loss than guessing, where leaves of one row do not", () => {
    const y = x.map((value) => Math.floor(12 * ((value + 0.6 * random()) % 1)));
    const study = studyOf(
      [numbers("x", x), numbers("z", z), numbers("y", y)],
      classesUpTo(12),
    );
    const [auto, single] = [{}, { minInstancesPerNode: 1 }].map(
      (params) =>
        scoreFold(study, candidatesOf("extraTrees", [params]), 0)[0].metrics
          .logLoss,
    );
    expect(auto).toBeLessThan(Math.log(12));
    expect(single).toBeGreaterThan(Math.log(12));
  });

  const large = simulateColumns(3, 20_000, ["smooth", "gappy", "category"]);

  test("keeps a tree of 100 classes within its share of a model", () => {
    const { model } = fit(
      inClasses(large, 100),
      { numTrees: 1 },
      classesUpTo(100),
    );
    expect(bytesOf(model.state.trees[0])).toBeLessThanOrEqual(
      AUTO_SLOTS * NODE_BYTES,
    );
  });

  test("when it is overruled, a model too large to save is refused on the first fold", () => {
    const candidates = candidatesOf("extraTrees", [
      { numTrees: 10_000, minInstancesPerNode: 1 },
    ]);
    expect(() => scoreFold(studyOf(large), candidates, 0)).toThrow(
      /room for about \d+ trees of this size, and numTrees is 10000/,
    );
  });
});

describe("with many classes", () => {
  const columns = inClasses(
    simulateColumns(4, 300, ["smooth", "category", "few"]),
    6,
  );
  // The seventh has no rows.
  const settings = classesUpTo(7);
  const { model, predictions } = fit(
    columns,
    { numTrees: 5, minInstancesPerNode: 1 },
    settings,
  );

  test("no probability is 0, and each row's add up to 1", () => {
    expect(Math.min(...predictions)).toBeGreaterThan(1e-4);
    for (let at = 0; at < predictions.length; at += 7) {
      expect(
        predictions.subarray(at, at + 7).reduce((a, b) => a + b),
      ).toBeCloseTo(1, 12);
    }
  });

  test("a saved model predicts one row as it does among many", () => {
    const loaded = loadModel(saveModel(model));
    const alone = rowsOf(columns, Array(40).keys()).flatMap((row) => [
      ...predictRows(loaded, [row]),
    ]);
    expect(alone).toEqual([...predictions.subarray(0, 40 * 7)]);
  });

  test("a grid, grown in parts, scores as its members do alone", () => {
    const study = studyOf(columns, settings);
    const grid = candidatesOf("extraTrees", [
      { numTrees: 6, maxDepth: 2 },
      { numTrees: 3, maxDepth: 30 },
    ]);
    const grown = [
      [0, 2],
      [2, 5],
    ]
      .flatMap((range) => growPart(study, grid, 0, range))
      .map((tree) => unpackTree(JSON.parse(JSON.stringify(packTree(tree)))));
    const shared = scoreFold(study, grid, 0, { grown });
    expect(shared.toReversed()).toEqual(
      grid.flatMap((one) => scoreFold(study, [one], 0)),
    );
  });

  test.each([
    [
      "a class that there is not",
      ({ trees }) => (trees[0].leafShares.classes[0] = 7),
    ],
    [
      "shares beyond the last",
      ({ trees }) => trees[0].leafShares.starts.fill(1e6, -1),
    ],
    ["starts that fall", ({ trees }) => (trees[0].leafShares.starts[0] = 9)],
    [
      "shares that do not add up",
      ({ trees }) => (trees[0].leafShares.values[0] /= 2),
    ],
    [
      "another number of classes",
      ({ trees }) => (trees[0].leafShares.outputs = 8),
    ],
    ["no shares", ({ trees }) => delete trees[0].leafShares],
    ["a short prior", ({ prior }) => prior.pop()],
    ["a prior that does not add up", ({ prior }) => prior.fill(1)],
  ])("a file with %s is refused", (_, spoil) => {
    const copy = structuredClone(model);
    spoil(copy.state);
    expect(() => loadModel(saveModel(copy))).toThrow("its fit cannot be used");
  });
});

test("the default is split among workers if growing it far outlasts sending it", () => {
  const shape = { ...SHAPE, problem: problemOf({}), trainRows: 1e6 };
  const parts = (cost) =>
    planParts(candidatesOf("extraTrees", [{}]), shape, cost, 3).length;
  expect([parts(2e9), parts(30e9)]).toEqual([0, 3]);
});
