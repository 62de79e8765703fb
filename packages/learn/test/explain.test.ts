import { modelParams } from "@gridfold/spec";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { loadModel, predictRows, scoreRows } from "../src/index.js";
import { forest } from "../src/models/forest.js";
import { ensembleOf } from "./support/ensembles.js";
import {
  backgroundRows,
  explainable,
  evenEnsemble,
  explainRows,
  inClasses,
  plainContributions,
  studyWithDerived,
} from "./support/explanations.js";
import { columnsOf, DAY, simulateReadings } from "./support/stations.js";
import {
  anyColumns,
  numbers,
  rowsOf,
  SEEDED,
  simulateColumns,
  studyOf,
  texts,
  uniformFrom,
} from "./support/tables.js";

const PARAMS = {
  linear: { regParam: 0.01 },
  logistic: { regParam: 0.01 },
  tree: { maxDepth: 7 },
  forest: { numTrees: 4, maxDepth: 6 },
  gbt: { maxIter: 5, maxDepth: 4 },
  boost: { nEstimators: 8, earlyStopping: false, minChildSamples: 2 },
  extraTrees: { numTrees: 4 },
  mlp: { maxEpochs: 3, nNetworks: 2, hiddenLayerSizes: "12,6" },
};

/** By the number of classes, of which a regression has none. */
const CASES = [
  ...["linear", "gbt"].flatMap((type) => [0, 2].map((count) => [type, count])),
  ...[2, 4].map((count) => ["logistic", count]),
  ...["tree", "forest", "boost", "extraTrees", "mlp"].flatMap((type) =>
    [0, 2, 4].map((count) => [type, count]),
  ),
];

const forTask = (columns, count) =>
  count ? inClasses(columns, count) : columns;
const settingsFor = (count) =>
  count ? { classes: [...Array(count).keys()] } : {};
const studyFor = (columns, count) =>
  studyOf(forTask(columns, count), settingsFor(count));

/** Some training rows, one with every value missing, and one with values that training never met. */
function awkwardRows(columns, some = [0, 5, 11]) {
  const rowWith = (valueOf) =>
    Object.fromEntries(columns.map((column) => [column.name, valueOf(column)]));
  return [
    ...rowsOf(columns, some),
    rowWith(() => null),
    rowWith(({ type }) => (type === "text" ? "new" : 150)),
  ];
}

/** The worst miss, as a fraction of the numbers that are added. */
function worstMiss(model, rows) {
  const misses = explainRows(model, rows).map((row) => {
    const terms = [row.baseValue, ...Object.values(row.contributions)];
    const sum = terms.reduce((all, term) => all + term);
    return Math.abs(sum - row.prediction) / Math.max(1, ...terms.map(Math.abs));
  });
  return Math.max(...misses);
}

const near = (values, digits = 8) =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [
      name,
      expect.closeTo(value, digits),
    ]),
  );

/** The farthest that a contribution is from its plain twin, as a fraction of the row's largest. */
function missOfPlain(model, rows, unlink?) {
  const misses = explainRows(model, rows).flatMap(
    ({ contributions, output }, at) => {
      const plain = plainContributions(model, rows[at], output, unlink);
      const largest = Math.max(...Object.values(plain).map(Math.abs));
      return Object.keys(plain).map(
        (name) => Math.abs(contributions[name] - plain[name]) / largest,
      );
    },
  );
  return Math.max(...misses);
}

const MIXED = simulateColumns(3, 200, ["smooth", "gappy", "category", "few"]);
const logit = (chance) => Math.log(chance / (1 - chance));

test("every built-in type with features is tried here", () => {
  expect(
    [...Object.keys(PARAMS), "custom", "ensemble", "kernel"].sort(),
  ).toEqual(Object.keys(modelParams).sort());
});

describe.each(CASES)("%s with %i classes", (type, count) => {
  test("contributions and the base value add up to the prediction", () => {
    const property = fc.property(
      anyColumns({ mostFeatures: 12 }),
      (columns) => {
        const model = explainable(studyFor(columns, count), type, PARAMS[type]);
        expect(worstMiss(model, awkwardRows(columns))).toBeLessThan(1e-10);
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 8 });
  });

  test("a row gets the same bits alone as among others, and a constant column gets nothing", () => {
    const columns = simulateColumns(4, 70, ["smooth", "constant", "category"]);
    const model = explainable(studyFor(columns, count), type, PARAMS[type]);
    const rows = rowsOf(columns, Array(70).keys());
    const together = explainRows(model, rows);
    for (const at of [0, 69]) {
      expect(explainRows(model, [rows[at]])).toEqual([together[at]]);
    }
    expect(together.every(({ contributions }) => contributions.x1 === 0)).toBe(
      true,
    );
  });
});

describe("contributions are the Shapley values of the dataset's columns", () => {
  test.each([
    ...["linear", "tree", "forest", "gbt", "boost", "extraTrees"].map(
      (type) => [type, 0],
    ),
    ...["tree", "forest", "extraTrees"].flatMap((type) => [
      [type, 2],
      [type, 4],
    ]),
  ])("for %s with %i classes", (type, count) => {
    const model = explainable(studyFor(MIXED, count), type, PARAMS[type]);
    expect(missOfPlain(model, awkwardRows(MIXED))).toBeLessThan(1e-7);
  });

  test.each(["logistic", "gbt", "boost"])(
    "of the log-odds of %s, stretched to the probability",
    (type) => {
      const model = explainable(studyFor(MIXED, 2), type, PARAMS[type]);
      expect(
        missOfPlain(model, awkwardRows(MIXED, [0, 5]).slice(0, 3), logit),
      ).toBeLessThan(1e-7);
    },
  );

  test("of the logarithm of a Poisson booster, stretched to the count", () => {
    const params = { ...PARAMS.boost, objective: "poisson" };
    const model = explainable(studyOf(MIXED), "boost", params);
    expect(model.state.link).toBe("log");
    expect(missOfPlain(model, awkwardRows(MIXED), Math.log)).toBeLessThan(1e-7);
  });

  test("when boost splits a category on its levels, their frequency and their effect", () => {
    const random = uniformFrom(8);
    const levels = Array.from({ length: 900 }, () =>
      Math.floor(40 * random() ** 2),
    );
    const sizes = levels.map(() => random());
    const columns = [
      texts(
        "shop",
        levels.map((level) => `s${level}`),
      ),
      numbers("size", sizes),
      numbers(
        "y",
        levels.map((level, row) => (level % 7) * sizes[row] + random()),
      ),
    ];
    const model = explainable(studyOf(columns), "boost", {
      ...PARAMS.boost,
      nEstimators: 30,
    });
    const own = model.state.columns.filter(({ feature }) => feature === 0);
    expect(own.length).toBeGreaterThanOrEqual(3);
    expect(missOfPlain(model, awkwardRows(columns))).toBeLessThan(1e-7);
  });

  test.each(["linear", "forest", "boost"])(
    "when %s has several features of one column",
    (type) => {
      const when = {
        ...numbers(
          "when",
          MIXED[3].values.map((few, row) => (40 * few + row) * DAY),
        ),
        type: "time",
      };
      const columns = MIXED.with(3, when);
      const derived = [
        { name: "month", type: "timePart", column: "when", part: "month" },
        {
          name: "weekday",
          type: "timePart",
          column: "when",
          part: "dayOfWeek",
        },
        { name: "wave", type: "sin", column: "x0", period: 6.28 },
        { name: "square", type: "power", column: "wave", exponent: 2 },
      ];
      const study = studyWithDerived(columns, derived, ["when"]);
      const model = explainable(study, type, PARAMS[type]);
      const rows = rowsOf(columns, [1, 2, 3]);
      expect(
        Object.keys(explainRows(model, rows)[0].contributions).sort(),
      ).toEqual(["when", "x0", "x1", "x2"]);
      expect(missOfPlain(model, rows)).toBeLessThan(1e-7);
    },
  );
});

describe("a network's contributions", () => {
  const params = { ...PARAMS.mlp, maxEpochs: 15, earlyStopping: false };

  test.each([
    [0, "gelu"],
    [2, "relu"],
    [4, "gelu"],
  ])(
    "with %i classes are its Shapley values for three columns",
    (count, activation) => {
      const columns = MIXED.slice(1);
      const model = explainable(studyFor(columns, count), "mlp", {
        ...params,
        activation,
      });
      expect(missOfPlain(model, awkwardRows(columns))).toBeLessThan(1e-4);
    },
  );

  test("are near its Shapley values for more columns", () => {
    const features = simulateColumns(7, 400, Array(7).fill("smooth")).slice(
      0,
      -1,
    );
    const [a, b, c, d] = features.map(({ values }) => values);
    const y = a.map((each, row) => Math.max(each, b[row], c[row]) * d[row]);
    const columns = [...features, numbers("y", y)];
    const model = explainable(studyOf(columns), "mlp", params);
    const [row] = rowsOf(columns, [1]);
    const [{ contributions }] = explainRows(model, [row]);
    const exact = Object.entries(plainContributions(model, row, 0));
    const sumOf = (term) =>
      exact.reduce((sum, each) => sum + Math.abs(term(each)), 0);
    const miss = sumOf(([name, value]) => contributions[name] - value);
    expect(miss / sumOf(([, value]) => value)).toBeLessThan(0.1);
  });

  test("take more steps than one pass holds, and find the one column of many that matters", () => {
    const features = simulateColumns(7, 400, Array(40).fill("smooth")).slice(
      0,
      -1,
    );
    const columns = [...features, numbers("y", features[33].values)];
    const model = explainable(studyOf(columns), "mlp", {
      ...params,
      maxEpochs: 40,
    });
    const [{ contributions }] = explainRows(model, [
      { ...rowsOf(columns, [0])[0], x33: 9 },
    ]);
    expect(Math.abs(contributions.x33 - 9)).toBeLessThan(1.5);
  });
});

test("a linear model's contribution is its coefficient times the distance from the training mean", () => {
  const columns = simulateColumns(5, 333, ["smooth", "few"]);
  const model = explainable(studyOf(columns), "linear");
  const [x0, x1, y] = columns.map(
    ({ values }) => values.reduce((sum, each) => sum + each) / 333,
  );
  const [{ baseValue, contributions }] = explainRows(model, [{ x0: 7, x1: 0 }]);
  const { weights } = model.state;
  expect(baseValue).toBeCloseTo(y, 9);
  expect(contributions).toEqual(
    near({ x0: weights[0] * (7 - x0), x1: weights[1] * -x1 }, 9),
  );
});

test("a ratio's credit goes to the column that is unusual", () => {
  const random = uniformFrom(2);
  const [price, area] = [0, 1].map(() =>
    Array.from({ length: 400 }, () => 1 + random()),
  );
  const columns = [
    numbers("price", price),
    numbers("area", area),
    numbers(
      "y",
      price.map((each, row) => each / area[row]),
    ),
  ];
  const ratio = { name: "ratio", type: "ratio", columns: ["price", "area"] };
  const model = explainable(
    studyWithDerived(columns, [ratio], ["price", "area"]),
    "linear",
  );
  const rows = [
    { price: 2, area: 1.5 },
    { price: 1.5, area: 2 },
    { price: 2, area: null },
    { price: null, area: null },
  ];
  const [dear, large, unknown] = explainRows(model, rows).map(
    (row) => row.contributions,
  );
  expect(dear.price).toBeGreaterThan(8 * Math.abs(dear.area));
  expect(-large.area).toBeGreaterThan(8 * Math.abs(large.price));
  expect(Math.abs(unknown.area)).toBeGreaterThan(1e6 * Math.abs(unknown.price));
  expect(worstMiss(model, rows)).toBeLessThan(1e-12);
});

test("rows that are explained in several batches keep their places", () => {
  const model = explainable(studyFor(MIXED, 4), "logistic", PARAMS.logistic);
  const rows = rowsOf(
    MIXED,
    Array.from({ length: 1200 }, (_, at) => at % 200),
  );
  const explained = explainRows(model, rows);
  expect(explained.slice(1000)).toEqual(explained.slice(0, 200));
  expect(explainRows(model, [])).toEqual([]);
});

test("a class that is out of the question does not spoil the others", () => {
  const model = explainable(studyFor(MIXED, 4), "logistic", PARAMS.logistic);
  const rows = [{ x0: 1e9, x1: 0, x2: "c1", x3: -1e7 }];
  expect(predictRows(model, rows)).toContain(0);
  expect(worstMiss(model, rows)).toBeLessThan(1e-9);
});

test("a contribution that overflows is refused, though the probability does not", () => {
  const small = numbers(
    "x",
    MIXED.at(-1).values.map((y) => y / 1000),
  );
  const study = studyFor([small, MIXED.at(-1)], 2);
  const model = explainable(study, "logistic", PARAMS.logistic);
  const rows = [{ x: 0.1 }, { x: 1e308 }];
  expect(predictRows(model, rows)[1]).toBe(1);
  expect(() => scoreRows(model, rows, { explain: true })).toThrow(/rows\[1\]/);
});

test("a type with no form of its own is explained through its predictions", () => {
  const columns = MIXED.slice(1);
  const model = explainable(studyFor(columns, 4), "forest", PARAMS.forest);
  const rows = awkwardRows(columns);
  const expected = explainRows(model, rows);
  const { exportsAs } = forest;
  onTestFinished(() => void Object.assign(forest, { exportsAs }));
  delete forest.exportsAs;
  explainRows({ ...model }, rows).forEach(({ contributions }, at) =>
    expect(contributions).toEqual(near(expected[at].contributions)),
  );
});

describe("an ensemble", () => {
  const entriesOf = (types) =>
    types.map((type) => ({ type, params: PARAMS[type] }));

  test.each([0, 2, 4])("with %i classes adds up", (count) => {
    const members = entriesOf([
      count ? "logistic" : "linear",
      "boost",
      "extraTrees",
      "mlp",
    ]);
    const property = fc.property(
      fc.nat(),
      fc.double({ min: 0.4, max: 2.5, noNaN: true }),
      (seed, sharpness) => {
        const columns = forTask(
          simulateColumns(seed, 90, ["smooth", "gappy", "category", "few"]),
          count,
        );
        const model = evenEnsemble(columns, members, {
          ...settingsFor(count),
          ...(count && { sharpness }),
        });
        expect(worstMiss(model, awkwardRows(columns))).toBeLessThan(1e-10);
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 3 });
  });

  test("as an experiment makes it, has the mean prediction for its background as its base value", () => {
    const model = loadModel(ensembleOf(MIXED).file);
    const predicted = predictRows(model, backgroundRows(model));
    const mean = predicted.reduce((sum, each) => sum + each) / predicted.length;
    expect(explainRows(model, rowsOf(MIXED, [0]))[0].baseValue).toBeCloseTo(
      mean,
      9,
    );
    expect(missOfPlain(model, awkwardRows(MIXED))).toBeLessThan(1e-7);
  });

  test("with extra features and logarithms adds up, in the dataset's columns", () => {
    const random = uniformFrom(6);
    const [a, b, c] = [0, 1, 2].map(() =>
      Array.from({ length: 450 }, () => 1 + random()),
    );
    const y = a.map((each, row) =>
      Math.exp(3 * Math.sin((9 * each) / b[row]) + c[row]),
    );
    const columns = Object.entries({ a, b, c, y }).map(([name, values]) =>
      numbers(name, values),
    );
    const model = evenEnsemble(columns, [
      {
        type: "boost",
        params: PARAMS.boost,
        extraFeatures: 3,
        logTarget: true,
      },
      { type: "linear", logTarget: true },
      { type: "mlp", params: PARAMS.mlp, extraFeatures: 1 },
    ]);
    const rows = awkwardRows(columns);
    expect(model.state.members[0].fits[0].derived).not.toEqual([]);
    expect(Object.keys(explainRows(model, rows)[0].contributions)).toEqual([
      "a",
      "b",
      "c",
    ]);
    expect(worstMiss(model, rows)).toBeLessThan(1e-10);
  });

  test("with a kernel gives its Shapley values too", () => {
    const columns = columnsOf(simulateReadings(1, 120));
    const model = evenEnsemble(columns, [
      {
        type: "kernel",
        params: { hDistanceKm: 90, hDays: 40, history: "all" },
      },
      ...entriesOf(["forest"]),
    ]);
    expect(missOfPlain(model, rowsOf(columns, [3, 50]))).toBeLessThan(1e-7);
  });
});
