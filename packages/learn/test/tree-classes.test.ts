import { problemOf } from "@gridfold/spec";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  growPart,
  loadModel,
  modelType,
  packTree,
  planParts,
  predictRows,
  saveModel,
  scoreFold,
  unpackTree,
} from "../src/index.js";
import { trialOf } from "../src/study/trial.js";
import {
  anyColumns,
  candidatesOf,
  fitAll,
  numbers,
  SEEDED,
  SHAPE,
  simulateColumns,
  studyOf,
  texts,
  uniformFrom,
} from "./support/tables.js";
import {
  classesUpTo,
  gapToTwin,
  inClasses,
  takeRows,
} from "./support/wide-tables.js";

const anyClasses = fc.constantFrom(3, 4, 7, 100);
const simulated = inClasses(
  simulateColumns(5, 2500, ["smooth", "category", "gappy", "few"]),
  5,
);

test.each(["tree", "forest"])(
  "a %s of many classes predicts what the plain twin does",
  (type) => {
    const anyParams = fc.record({
      maxDepth: fc.integer({ min: 0, max: 6 }),
      maxBins: fc.constantFrom(2, 5, 16),
      minInstancesPerNode: fc.constantFrom(1, 1, 3),
      minInfoGain: fc.constantFrom(0, 0, 0.0312345),
    });
    fc.assert(
      fc.property(
        anyColumns({ mostRows: 80 }),
        anyClasses,
        anyParams,
        (columns, count, params) => {
          expect(
            gapToTwin(
              inClasses(columns, count),
              type,
              params,
              classesUpTo(count),
            ),
          ).toBeLessThan(1e-12);
        },
      ),
      SEEDED,
    );
    expect(
      gapToTwin(simulated, type, { maxDepth: 2 }, classesUpTo(5)),
    ).toBeLessThan(1e-12);
  },
);

test("minInfoGain is in Gini impurity, and a class with no training rows gets 0", () => {
  // The impurity falls from 5/8 to 1/4.
  const columns = [numbers("x", [1, 1, 2, 2]), numbers("y", [0, 0, 1, 3])];
  const predict = (minInfoGain) => [
    ...predictRows(
      fitAll(columns, "tree", { minInfoGain }, classesUpTo(4)).model,
      [{ x: 2 }],
    ),
  ];
  expect(predict(0.375)).toEqual([0, 0.5, 0, 0.5]);
  expect(predict(0.376)).toEqual([0.5, 0.25, 0, 0.25]);
});

test("one split parts categories by their classes, in whatever order the classes are numbered", () => {
  const classesOf = {
    a: [0, 4],
    b: [1, 3],
    c: [0, 4, 4],
    d: [1, 3, 3],
    e: [0, 0, 4],
    f: [1, 1, 3],
  };
  const rows = Object.entries(classesOf).flatMap(([label, own]) =>
    own.map((y) => ({ label, y })),
  );
  const columns = [
    texts(
      "x",
      rows.map(({ label }) => label),
    ),
    numbers(
      "y",
      rows.map(({ y }) => y),
    ),
  ];
  const { model } = fitAll(columns, "tree", { maxDepth: 1 }, classesUpTo(5));
  expect([...predictRows(model, [{ x: "c" }, { x: "d" }])]).toEqual([
    0.5, 0, 0, 0, 0.5, 0, 0.5, 0, 0.5, 0,
  ]);
});

test.each([3, 25])(
  "900 categories that each have one of %i classes are all told apart",
  (count) => {
    const random = uniformFrom(count);
    const y = Array.from({ length: 900 }, () => Math.floor(random() * count));
    const { training, predictions } = fitAll(
      [
        texts(
          "x",
          y.map((_, row) => `c${row}`),
        ),
        numbers("y", y),
      ],
      "tree",
      { maxDepth: 30 },
      classesUpTo(count),
    );
    const right = training.targets.filter(
      (label, row) => predictions[row * count + label] === 1,
    );
    expect(right).toHaveLength(900);
  },
);

test("the order of the rows changes no bit of a tree", () => {
  const reversed = takeRows(simulated, [...Array(2500).keys()].reverse());
  const [first, second] = [simulated, reversed].map(
    (columns) =>
      fitAll(columns, "tree", { maxDepth: 9 }, classesUpTo(5)).model.state,
  );
  expect(second).toEqual(first);
});

const grid = [
  { maxDepth: 0, numTrees: 3 },
  { maxDepth: 6, numTrees: 2 },
  { maxDepth: 3, numTrees: 5 },
];

test.each([
  ["forest", grid],
  ["tree", [{ maxDepth: 1 }, { maxDepth: 7 }, { minInstancesPerNode: 40 }]],
])("a shared fit of a %s equals separate fits", (type, paramsList) => {
  const fits = paramsList.map((params) =>
    fitAll(simulated, type, params, classesUpTo(5)),
  );
  const [{ training }] = fits;
  const shared = [];
  modelType(type).predictEach(
    training,
    paramsList.map((params) => trialOf({ type, params }, training).params),
    training.read(training.rows).inputs,
    (at, predictions) => (shared[at] = predictions),
    {},
  );
  expect(shared).toEqual(fits.map(({ predictions }) => predictions));
});

test("a forest grown in parts has the same scores", () => {
  const study = () => studyOf(simulated, classesUpTo(5));
  const candidates = candidatesOf("forest", grid);
  const grown = [
    [0, 2],
    [2, 5],
  ]
    .flatMap((range) => growPart(study(), candidates, 1, range))
    .map((tree) => unpackTree(JSON.parse(JSON.stringify(packTree(tree)))));
  expect(scoreFold(study(), candidates, 1, { grown })).toEqual(
    scoreFold(study(), candidates, 1),
  );
});

test("a saved forest opens whole, and not if its shares are damaged", () => {
  const { model } = fitAll(
    simulated,
    "forest",
    { numTrees: 2 },
    classesUpTo(5),
  );
  expect(loadModel(saveModel(model)).state).toEqual(model.state);
  const [first, second] = model.state.trees;
  const isSound = (changes, count = 5) =>
    modelType("forest").isSound(
      { ...model.state, ...changes },
      model.encodings,
      problemOf(classesUpTo(count)),
    );
  const withShares = (shares) =>
    isSound({ trees: [first, { ...second, shares }] });
  expect(withShares(second.shares)).toBe(true);
  expect([
    withShares(undefined),
    withShares(second.shares.slice(5)),
    withShares(second.shares.with(0, NaN)),
    withShares(second.shares.with(0, 0.9)),
    withShares(Float64Array.of(2, -1, 0, 0, 0, ...second.shares.slice(5))),
    isSound({ averages: false }),
    isSound({ sumsLogOdds: true }),
    isSound({}, 4),
    isSound({}, 2),
  ]).not.toContain(true);
});

test("planning allows for the size of many classes", () => {
  const forest = modelType("forest");
  const two = { ...SHAPE, refitRows: 1e7, problem: problemOf(classesUpTo(2)) };
  const many = { ...two, problem: problemOf(classesUpTo(100)) };
  expect(() => forest.checkShape(two)).not.toThrow();
  expect(() => forest.checkShape(many)).toThrow(
    "5 features and 100 classes can train on at most 4,473,924 rows",
  );
  const candidates = candidatesOf("forest", [{ numTrees: 40, maxDepth: 12 }]);
  const group = [trialOf(candidates[0], many).params];
  expect(forest.cost(group, many)).toBeGreaterThan(forest.cost(group, two));
  expect(forest.memory(group, many)).toBeGreaterThan(8 * 100 * many.scoredRows);
  expect(
    [two, many].map((shape) => planParts(candidates, shape, 1e10, 3).length),
  ).toEqual([3, 0]);
});
