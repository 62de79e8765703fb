import { parseConfig } from "@gridfold/spec";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { drawVerdict } from "../src/index.js";
import { SEEDED } from "./support/tables.js";
import {
  column,
  configOf,
  evidenceOf,
  noise,
  PLAIN,
  signal,
  tableWith,
  verdictBy,
  verdictOn,
  warningOf,
} from "./support/verdicts.js";

const only = (type, params) => ({ models: [{ type, params }] });

test("an honest experiment gets a plain answer and no warning", () => {
  const found = verdictOn(PLAIN, {
    models: [{ type: "tree", params: { maxDepth: 1 } }, { type: "linear" }],
  });
  expect(found.summary).toMatch(
    /^"linear" wins with RMSE [\d.]+, against 1\.\d+ for predicting the mean\. Its lead of 0\.\d+ over "tree" is real \(95% interval 0\.\d+ to 0\.\d+\)\.$/,
  );
  expect(found).toMatchObject({
    tied: 0,
    cheapestTied: null,
    warnings: [],
    widenedConfig: null,
    runnerUp: { tiedWithBest: false },
  });
  expect(found.baseline.folds).toHaveLength(5);
});

test.each([
  [1, "One fold is too few to tell whether its lead of", null],
  [3, "3 folds are too few to tell whether its lead of", 1],
  [9, "could be chance", 1],
])(
  "with %i folds, a close race without rows to compare is called so",
  (folds, words, tied) => {
    const found = verdictBy(
      { models: [{ type: "tree" }, { type: "gbt" }] },
      (_, fold, type) =>
        type === "gbt" ? 5 : 5.01 + (fold % 2) - 0.3 * Math.min(fold, 1),
      folds,
    );
    expect([found.summary, found.tied]).toEqual([
      expect.stringContaining(words),
      tied,
    ]);
  },
);

test("with nothing ranked there is no verdict", () => {
  expect(
    drawVerdict({
      ...evidenceOf(configOf(only("tree")), 3, () => [1, 1, 1]),
      candidates: [],
    }),
  ).toBeNull();
});

test("importances are shares of the variance: exact for a grid, and near for a sample", () => {
  const scoreOf = ({ maxDepth, minInstancesPerNode }) =>
    3 * maxDepth + minInstancesPerNode;
  const sharesOf = (search, choices) => {
    const grid = {
      maxBins: [8, 16],
      minInstancesPerNode: choices,
      maxDepth: choices,
      minInfoGain: [0],
    };
    return verdictBy({ search, models: [{ type: "tree", grid }] }, scoreOf)
      .importances[0].params;
  };
  const expected = (digits) =>
    [
      ["maxDepth", 0.9],
      ["minInstancesPerNode", 0.1],
      ["maxBins", 0],
    ].map(([name, share]) => ({ name, share: expect.closeTo(share, digits) }));
  expect(sharesOf({}, [1, 2, 3])).toEqual(expected(10));
  expect(
    sharesOf({ method: "random", trials: 400 }, { min: 1, max: 30 }),
  ).toEqual(expected(1));
});

describe("edge-of-grid", () => {
  const edgeOf = (type, key, choices, scoreOf, search = {}) => {
    const found = verdictBy(
      { search, models: [{ type, grid: { [key]: choices } }] },
      (params) => scoreOf(params[key]),
    );
    return [
      warningOf("edge-of-grid", found)?.message,
      found.widenedConfig?.models[0].grid[key],
    ];
  };
  const rising = (value) => 1 + value;
  const falling = (value) => 1 / (1 + value);

  test.each([
    ["tree", "maxDepth", [5, 7, 9], falling, [5, 7, 9, 11, 13]],
    ["boost", "numLeaves", [8, 16, 32], falling, [8, 16, 32, 64, 128]],
    ["mlp", "hiddenLayerSizes", [64, 128, 256], falling, [64, 128, 256, 512]],
    ["extraTrees", "minInstancesPerNode", [4, 8, 16], rising, [1, 2, 4, 8, 16]],
    ["forest", "maxDepth", [4, 8, 12], rising, [1, 2, 4, 8, 12]],
    ["tree", "maxDepth", [20, 28], falling, [20, 28, 30]],
    [
      "linear",
      "regParam",
      [0.01, 0.1, 1],
      rising,
      [0.0001, 0.001, 0.01, 0.1, 1],
    ],
    ["linear", "regParam", [0, 0.1, 1], falling, [0, 0.1, 1, 10, 100]],
    ["gbt", "stepSize", [0.1, 0.2, 0.3], rising, [0.025, 0.05, 0.1, 0.2, 0.3]],
    ["gbt", "maxIter", [20, 50, 100], falling, [20, 50, 100, 200, 400]],
    [
      "gbt",
      "stepSize",
      { min: 0.001, max: 0.1, log: true },
      falling,
      { min: 0.001, max: 1, log: true },
    ],
    [
      "tree",
      "maxDepth",
      { min: 3, max: 9, step: 2 },
      rising,
      { min: 1, max: 9, step: 2 },
    ],
  ])(
    "is raised for %s %s %j, which is widened",
    (type, key, choices, scoreOf, widened) => {
      const search = Array.isArray(choices)
        ? {}
        : { method: "random", trials: 100 };
      expect(edgeOf(type, key, choices, scoreOf, search)).toEqual([
        expect.stringContaining(key),
        widened,
      ]);
    },
  );

  test.each([
    ["inside", "tree", "maxDepth", [3, 5, 7], (depth) => 1 + (depth - 5) ** 2],
    [
      "beside auto",
      "boost",
      "numLeaves",
      ["auto", 8, 16],
      (leaves) => 1 + 1 / (Number(leaves) || 1),
    ],
    ["at the parameter's own bound", "linear", "regParam", [0, 0.1], rising],
    [
      "at the parameter's own bound",
      "gbt",
      "subsamplingRate",
      [0.5, 1],
      falling,
    ],
    [
      "where the score has levelled out",
      "gbt",
      "maxIter",
      [10, 100, 200],
      (trees) => 1 + 1 / trees ** 2,
    ],
    [
      "among words",
      "forest",
      "featureSubsetStrategy",
      ["sqrt", 0.5],
      (strategy) => (strategy === 0.5 ? 1 : 2),
    ],
    ["with the fewest trees", "forest", "numTrees", [50, 100], rising],
    ["next to a constant", "tree", "maxDepth", [1, 2], rising],
    ["alone", "tree", "maxDepth", [3], falling],
  ])("is not raised for a winner %s", (_, type, key, choices, scoreOf) => {
    expect(edgeOf(type, key, choices, scoreOf)).toEqual([undefined, undefined]);
  });

  test("is not raised for a lead that the folds cannot tell from chance", () => {
    const found = verdictBy(
      { models: [{ type: "gbt", grid: { maxIter: [10, 20] } }] },
      ({ maxIter }, fold) => (maxIter === 20 ? 5 : 4.7 + (fold % 2)),
    );
    expect([found.best.params.maxIter, found.widenedConfig]).toEqual([
      20,
      null,
    ]);
  });

  test("a widened config is valid, and keeps every old point", () => {
    const some = (values) =>
      fc.uniqueArray(values, { minLength: 2, maxLength: 4 });
    const anyGrid = fc.record({
      maxDepth: some(fc.integer({ min: 2, max: 29 })),
      stepSize: some(
        fc.integer({ min: 1, max: 99 }).map((percent) => percent / 100),
      ),
      maxBins: some(fc.integer({ min: 2, max: 255 })),
    });
    const property = fc.property(
      anyGrid,
      fc.constantFrom(1, -1),
      (grid, power) => {
        const { widenedConfig } = verdictBy(
          { models: [{ type: "gbt", grid }] },
          (params) =>
            (params.maxDepth * params.stepSize * params.maxBins) ** power,
        );
        expect(parseConfig(widenedConfig)).toEqual(widenedConfig);
        const widened = widenedConfig.models[0].grid;
        for (const key of Object.keys(grid)) {
          expect(widened[key]).toEqual(expect.arrayContaining(grid[key]));
        }
        expect(widened.maxDepth.length).toBeGreaterThan(grid.maxDepth.length);
      },
    );
    fc.assert(property, SEEDED);
  });
});

test("no-better-than-baseline is raised on noise, and not on a weak signal", () => {
  const onNoise = verdictOn(
    tableWith((row) => noise(row, 3)),
    only("linear"),
  );
  expect(warningOf("no-better-than-baseline", onNoise).model).toBe("linear");
  expect(onNoise.summary).toContain(
    "No model is clearly better than predicting the mean",
  );
  const weak = verdictOn(
    tableWith((row) => signal(row) / 2 + noise(row, 3)),
    only("linear"),
  );
  expect(warningOf("no-better-than-baseline", weak)).toBeUndefined();
});

test.each(["linear", "logistic"])(
  "all-coefficients-zero is raised when the penalty of %s leaves none, and not when it leaves one",
  (type) => {
    const columns = tableWith((row) =>
      Number(noise(row, 1) + noise(row, 3) > 0),
    );
    const at = (regParam) =>
      verdictOn(columns, {
        metric: "areaUnderROC",
        ...only(type, { regParam, elasticNetParam: 0.7 }),
      });
    expect(at(0.6).warnings.map(({ code }) => code)).toEqual([
      "no-better-than-baseline",
      "all-coefficients-zero",
    ]);
    expect(at(0.1).warnings).toEqual([]);
  },
);

test("overfit is raised for a tree that memorises, and not for a shallow one", () => {
  const at = (maxDepth) =>
    warningOf("overfit", verdictOn(PLAIN, only("tree", { maxDepth })));
  expect([at(20)?.message, at(3)]).toEqual([
    expect.stringContaining("far better on its training rows"),
    undefined,
  ]);
});

test("leaking-feature is raised when one feature is enough, and not when it takes two", () => {
  const at = (y) =>
    warningOf("leaking-feature", verdictOn(tableWith(y), only("linear")));
  expect(at((row) => noise(row, 2) ** 2).message).toMatch(
    /^"b" alone explains (99|100)/,
  );
  expect(at(signal)).toBeUndefined();
});

test("shuffled-folds is raised on stations or times, and not without them or when they are kept together", () => {
  const columns = [column("station", (row) => row % 20), ...PLAIN];
  const at = (structure, validation = {}) =>
    warningOf(
      "shuffled-folds",
      verdictOn(columns, { validation, ...only("linear") }, { structure }),
    )?.message;
  expect(at({ station: "station" })).toContain(
    'method: group, column: "station"',
  );
  expect(at({ time: "date" }, { method: "stratified" })).toContain(
    'method: time, column: "date"',
  );
  expect([
    at({}),
    at(
      { station: "station", time: "date" },
      { method: "group", column: "station" },
    ),
  ]).toEqual([undefined, undefined]);
});

test("a leaking category points to group validation", () => {
  const found = verdictOn(
    tableWith((row) => noise(row, 2) ** 2),
    only("linear"),
    { features: [{ name: "b", type: "text" }] },
  );
  expect(warningOf("leaking-feature", found).message).toContain(
    'method: group, column: "b"',
  );
});
