import { parseConfig } from "@gridfold/spec";
import { describe, expect, test } from "vitest";
import { readTrees } from "../src/boost/model.js";
import { holdOut } from "../src/features/held-out.js";
import {
  describeModel,
  loadModel,
  modelType,
  predictRows,
  refit,
  saveModel,
  TrainingSet,
} from "../src/index.js";
import { drawNormal, hash } from "../src/numeric/random.js";
import {
  CLASSES,
  fitAll,
  numbers,
  rowsOf,
  simulateColumns,
  studyOf,
  texts,
  uniformFrom,
  withClasses,
} from "./support/tables.js";

const FIXED = { earlyStopping: false, nEstimators: 60 };
const QUICK = { learningRate: 0.15, nEstimators: 500 };

const listOf = (length, make) => Array.from({ length }, (_, row) => make(row));
const noise = (key, row) => drawNormal(hash(key, row));
const at = (model, ...values) => [
  ...predictRows(
    model,
    values.map((x) => ({ x })),
  ),
];
const fitXY = (x, y, params) =>
  fitAll([numbers("x", x), numbers("y", y)], "boost", params).model;

function testScores(columns, params = QUICK, settings = {}) {
  const study = studyOf(columns, {
    validation: { testFraction: 0.25 },
    ...settings,
  });
  return refit(study, { index: 0, entry: 0, type: "boost", params });
}

describe("numbers", () => {
  const exact = {
    ...FIXED,
    learningRate: 0.5,
    minChildSamples: 1,
    regLambda: 0,
  };

  test("gaps and infinities each get the side that suits them", () => {
    const x = listOf(
      500,
      (row) => [null, -Infinity, Infinity, row, row][row % 5],
    );
    const y = listOf(500, (row) => [7, 30, -30, 0, 0][row % 5]);
    const { predictions } = fitAll(
      [numbers("x", x), numbers("y", y)],
      "boost",
      exact,
    );
    predictions.forEach((value, row) => expect(value).toBeCloseTo(y[row], 3));
  });

  test("a column that is only present or missing is split on", () => {
    const model = fitXY(
      listOf(40, (row) => (row % 2 ? 1 : null)),
      listOf(40, (row) => row % 2),
      exact,
    );
    expect(at(model, null, 1).map((value) => Math.round(value) + 0)).toEqual([
      0, 1,
    ]);
  });

  test("a gap that training never had is read as the median", () => {
    const x = listOf(101, (row) => row);
    const [gap, median] = at(fitXY(x, x, exact), null, 50);
    expect(gap).toBe(median);
  });

  test("more than 255 bins find a step that 255 miss", () => {
    const x = listOf(1000, (row) => row);
    const y = x.map((value) => Number(value > 501));
    const [coarse, fine] = [255, 1000].map((maxBin) =>
      at(fitXY(x, y, { ...exact, maxBin }), 501, 502),
    );
    expect(coarse[0]).toBe(coarse[1]);
    expect(fine[1] - fine[0]).toBeCloseTo(1, 4);
  });
});

describe("losses", () => {
  const x = listOf(3000, (row) => row % 3);
  const random = uniformFrom(1);
  const uniform = x.map((value) => 10 * value + random());
  const counts = x.map((value, row) => (row % 12 < 3 ? 4 * 10 ** value : 0));
  const spoiled = x.map((value, row) =>
    row % 20 === 0 ? 1e6 : 10 * value + noise(1, row) / 10,
  );

  test.each([
    ["quantile", uniform, [0.9, 10.9, 20.9], 0.03],
    ["absolute", spoiled, [0, 10, 20], 0.03],
    ["huber", spoiled, [0, 10, 20], 0.4],
    ["poisson", counts, [1, 10, 100], 0.01],
    ["tweedie", counts, [1, 10, 100], 0.01],
  ])("%s reaches its own minimum", (objective, y, wanted, tolerance) => {
    const model = fitXY(x, y, { ...FIXED, objective, learningRate: 0.3 });
    at(model, 0, 1, 2).forEach((value, level) =>
      expect(Math.abs(value - wanted[level])).toBeLessThan(tolerance),
    );
  });

  test.each(["huber", "absolute"])(
    "%s learns beside an outlier of any size, with penalties and early stopping",
    (objective) => {
      for (const outlier of [1e6, 1e12, 1e300]) {
        const y = uniform.map((value, row) =>
          row < 300 && row % 30 === 1 ? outlier : value,
        );
        const model = fitXY(x, y, {
          ...QUICK,
          objective,
          regAlpha: 0.1,
          minSplitGain: 0.01,
        });
        expect(at(model, 0, 1, 2).map(Math.floor)).toEqual([0, 10, 20]);
      }
    },
  );

  test("a quantile has its fraction of new rows below it, though trees fit their own rows closely", () => {
    const columns = simulateColumns(8, 3000, [
      "smooth",
      "smooth",
      "few",
      "smooth",
    ]);
    const own = columns.map(({ name, values }) =>
      numbers(name, values.slice(0, 1000)),
    );
    const { model } = fitAll(own, "boost", { ...QUICK, objective: "quantile" });
    const fresh = rowsOf(
      columns,
      listOf(2000, (row) => 1000 + row),
    );
    const below = predictRows(model, fresh).filter(
      (value, row) => fresh[row].y <= value,
    );
    expect(Math.abs(below.length / 2000 - 0.9)).toBeLessThan(0.05);
  });

  test.each(["poisson", "tweedie"])(
    "%s finds effects that are tiny beside the mean",
    (objective) => {
      const model = fitXY(
        x,
        x.map((value) => 1e5 + value),
        { ...QUICK, objective },
      );
      expect(
        at(model, 0, 1, 2).map((value) => Math.round(4 * (value - 1e5)) + 0),
      ).toEqual([0, 4, 8]);
    },
  );

  test("a few rounds get larger steps than the many of the default", () => {
    const [first, second] = at(fitXY(x, x, { nEstimators: 50 }), 0, 2);
    expect(second - first).toBeGreaterThan(1.97);
  });

  test("counts that are all 0 predict 0, and negative ones are refused", () => {
    expect(
      at(fitXY([1, 2, 3], [0, 0, 0], { objective: "poisson" }), 2),
    ).toEqual([0]);
    expect(() =>
      fitXY([1, 2, 3], [1, -2, 0], { objective: "poisson" }),
    ).toThrow("one is -2");
  });

  test.each(["squared", "absolute", "huber", "poisson"])(
    "%s gives the same model in any unit",
    (objective) => {
      const columns = simulateColumns(2, 300, ["smooth", "category"]);
      const [plain, tiny, huge] = [1, 2 ** -600, 2 ** 600].map((unit) => {
        const y = numbers(
          "y",
          columns.at(-1).values.map((value) => value * unit),
        );
        const { predictions } = fitAll(columns.with(-1, y), "boost", {
          objective,
          nEstimators: 25,
        });
        return predictions.map((value) => value / unit);
      });
      expect([tiny, huge]).toEqual([plain, plain]);
    },
  );
});

describe("weights", () => {
  test.each([
    ["squared", {}],
    ["quantile", {}],
    ["logistic", CLASSES],
  ])("whole numbers equal repeated rows for %s", (objective, settings) => {
    const simulated = simulateColumns(3, 400, ["smooth", "gappy", "few"]);
    const columns = settings.classes ? withClasses(simulated) : simulated;
    const copies = listOf(400, (row) => 1 + (row % 4));
    const rows = copies.flatMap((count, row) => Array(count).fill(row));
    const repeated = columns.map(({ name, values }) =>
      numbers(
        name,
        rows.map((row) => values[row]),
      ),
    );
    const params = { ...FIXED, nEstimators: 15, objective };
    const weighted = fitAll(
      [numbers("w", copies), ...columns],
      "boost",
      params,
      { ...settings, weight: "w" },
    );
    fitAll(repeated, "boost", params, settings).predictions.forEach(
      (value, index) =>
        expect(value).toBeCloseTo(weighted.predictions[rows[index]], 9),
    );
  });

  test("heavy rows decide, whatever the weights' unit", () => {
    const [small, large] = [2 ** -40, 2 ** 40].map((unit) => {
      const columns = [
        numbers(
          "w",
          listOf(600, (row) => unit * (row % 2 ? 99 : 1)),
        ),
        numbers(
          "x",
          listOf(600, (row) => row % 3),
        ),
        numbers(
          "y",
          listOf(600, (row) => (row % 2 ? row % 3 : -(row % 3))),
        ),
      ];
      return at(fitAll(columns, "boost", QUICK, { weight: "w" }).model, 2)[0];
    });
    expect(small).toBe(large);
    expect(small).toBeCloseTo(1.96, 1);
  });
});

test.each([
  [{}, {}],
  [{ growPolicy: "symmetric", maxBin: 600 }, {}],
  [{ objective: "quantile" }, {}],
  [{ objective: "poisson" }, {}],
  [{}, CLASSES],
])("monotone constraints hold with %j %j", (params, settings) => {
  const simulated = simulateColumns(4, 800, ["smooth", "gappy", "category"]);
  const columns = settings.classes ? withClasses(simulated) : simulated;
  const monotoneConstraints = { x0: 1, x1: -1 };
  const { model } = fitAll(
    columns,
    "boost",
    { ...params, nEstimators: 40, monotoneConstraints },
    settings,
  );
  const rises = (name) =>
    listOf(6, (line) => {
      const fixed = {
        x0: 3 * line - 8,
        x1: line ? 17 * line : null,
        x2: `c${line}`,
      };
      const values = predictRows(
        model,
        listOf(240, (step) => ({ ...fixed, [name]: step / 2 - 12 })),
      );
      return Array.from(values.slice(1), (value, step) => value - values[step]);
    }).flat();
  expect([Math.min(...rises("x0")), Math.max(...rises("x1"))]).toEqual([0, 0]);
  expect(Math.max(...rises("x0"))).toBeGreaterThan(0);
});

describe("categories", () => {
  const tableOf = (rows, levels, target) => {
    const level = listOf(rows, (row) => hash(9, row) % levels);
    const x = listOf(rows, (row) => noise(1, row));
    const y = x.map((value, row) =>
      target(noise(2, level[row]), value, noise(3, row)),
    );
    return [texts("c", level.map(String)), numbers("x", x), numbers("y", y)];
  };

  test("a useless one does little harm", () => {
    const columns = tableOf(2000, 200, (_, x, error) => 2 * x + error);
    const [kept, dropped] = [columns, columns.slice(1)].map((each) =>
      testScores(each),
    );
    expect(kept.test.rmse).toBeLessThan(1.03 * dropped.test.rmse);
    expect(describeModel(kept.model).featureImportances.c).toBeLessThan(0.1);
  });

  test("the effects of 1,500 levels are found behind a stronger feature", () => {
    const columns = tableOf(
      12_000,
      1500,
      (effect, x, error) => effect + 3 * x + error / 5,
    );
    expect(testScores(columns).test.rmse).toBeLessThan(0.4);
  });

  test("an effect that shows only with another feature is found", () => {
    const columns = tableOf(
      2000,
      12,
      (effect, x, error) => effect * x + error / 10,
    );
    expect(testScores(columns).test.r2).toBeGreaterThan(0.95);
  });

  test("each of many classes gets its own order of the levels", () => {
    const level = listOf(3000, (row) => hash(9, row) % 400);
    const columns = [
      texts("c", level.map(String)),
      numbers(
        "y",
        level.map((each) => hash(1, each) % 4),
      ),
    ];
    expect(
      testScores(
        columns,
        { ...QUICK, nEstimators: 40 },
        { classes: [0, 1, 2, 3] },
      ).test.accuracy,
    ).toBeGreaterThan(0.97);
  });
});

describe("early stopping", () => {
  const columns = simulateColumns(6, 500, ["smooth", "few"]);

  test("the curve's best round, scaled up for the rows that were held out, is the model's size", () => {
    const { model } = fitAll(columns, "boost", {
      learningRate: 0.3,
      earlyStoppingRounds: 20,
    });
    const { loss, steps, train, heldOut, best } =
      describeModel(model).learningCurve;
    expect([loss, steps[0], steps.at(-1)]).toEqual(["RMSE", 0, best + 20]);
    expect(heldOut[steps.indexOf(best)]).toBe(Math.min(...heldOut));
    expect(train.at(-1)).toBeLessThan(heldOut.at(-1));
    expect(model.state.sizes.length).toBe(Math.round(best / 0.8));
  });

  test("pure noise gets next to no trees", () => {
    const y = numbers(
      "y",
      listOf(500, (row) => noise(5, row)),
    );
    expect(
      fitAll(columns.with(-1, y), "boost").model.state.sizes.length,
    ).toBeLessThan(20);
  });

  const heldOutOf = (table, settings) => {
    const study = studyOf(table, settings);
    const training = new TrainingSet(
      study,
      study.partition.layout.final.train,
      { kept: true },
    );
    return holdOut(training, 0.2, 5).map(({ heldOut }) => [...heldOut]);
  };
  const byG = [
    numbers(
      "g",
      listOf(500, (row) => row % 50),
    ),
    ...columns,
  ];

  test("it holds out whole groups", () => {
    const parts = heldOutOf(byG, {
      validation: { method: "group", column: "g" },
    });
    expect(
      parts.map((rows) => [
        rows.length,
        new Set(rows.map((row) => row % 50)).size,
      ]),
    ).toEqual(Array(5).fill([100, 10]));
  });

  test("with time folds it holds out the latest rows", () => {
    const parts = heldOutOf(byG, {
      validation: { method: "time", column: "g" },
    });
    expect(parts).toEqual([
      listOf(500, (row) => row).filter((row) => row % 50 >= 40),
    ]);
  });

  test("it never holds out a class's only row", () => {
    const y = numbers(
      "y",
      listOf(500, (row) => (row === 7 ? 2 : row % 2)),
    );
    const held = heldOutOf(columns.with(-1, y), { classes: [0, 1, 2] }).flat();
    expect([held.length, new Set(held).size, held.includes(7)]).toEqual([
      497,
      497,
      false,
    ]);
  });
});

test("a symmetric tree has one split for each level", () => {
  const columns = simulateColumns(6, 800, ["smooth", "few", "gappy"]);
  const { model } = fitAll(columns, "boost", {
    ...FIXED,
    nEstimators: 5,
    growPolicy: "symmetric",
    maxDepth: 4,
    minChildSamples: 1,
  });
  expect(Math.max(...model.state.sizes)).toBeGreaterThan(4);
  for (const { splits } of readTrees(model.state)) {
    expect(
      new Set(
        splits.map(({ column, offset, limit }) =>
          [column, offset, limit].join(),
        ),
      ).size,
    ).toBeLessThanOrEqual(4);
  }
});

describe("a config", () => {
  const check = (params, problem = { kind: "regression" }) => {
    const config = parseConfig({
      name: "n",
      dataset: "d",
      target: "y",
      models: [{ type: "boost", params }],
    });
    const stated = config.models[0].params;
    const features = [
      { name: "area", type: "number" },
      { name: "town", type: "text" },
    ];
    return modelType("boost").checkEntry(
      (key) => (key in stated ? [stated[key]] : []),
      features,
      problem,
    );
  };

  test.each([
    [{ monotoneConstraints: { aera: 1 } }, 'Did you mean "area"'],
    [{ monotoneConstraints: { town: 1 } }, '"town" holds text'],
    [{ monotoneConstraints: [1, 0] }, "must map columns to 1 for rising"],
    [
      { objective: "logistic" },
      "logistic predicts two classes, and the target is a number",
    ],
    [{ alpha: 0.5 }, "The L1 penalty is `regAlpha`"],
    [
      { earlyStopping: false, earlyStoppingRounds: 5 },
      "does nothing with `earlyStopping: false`",
    ],
    [{ learningRate: 2 }, "learningRate: must be at most 1"],
    [{ learningRate: "fast" }, "must be a number, or auto"],
    [{ min_data_in_leaf: 5 }, 'Did you mean "minChildSamples"'],
    [{ num_leaves: 5 }, 'Did you mean "numLeaves"'],
  ])("with %j is refused", (params, message) => {
    expect(() => check(params)).toThrow(message);
  });

  test("cannot constrain many classes", () => {
    expect(() =>
      check({ monotoneConstraints: { area: 1 } }, { kind: "multiclass" }),
    ).toThrow("no order");
  });
});

describe("a model file", () => {
  const { model } = fitAll(
    simulateColumns(1, 200, ["gappy", "category"]),
    "boost",
    { ...FIXED, nEstimators: 3 },
  );
  const { splits, values, sizes, columns } = model.state;

  test.each([
    ["a column that is not there", { splits: splits.with(0, 99) }],
    ["a leaf that is not there yet", { splits: splits.with(1, splits[1] + 1) }],
    ["too few values", { values: values.slice(1) }],
    ["a value that is no number", { values: values.with(0, NaN) }],
    ["a larger tree", { sizes: sizes.with(0, 500) }],
    ["another link", { link: "logit" }],
    [
      "another feature",
      {
        columns: columns.map((column) => ({
          ...column,
          feature: 1 - column.feature,
        })),
      },
    ],
    [
      "a short table",
      {
        columns: columns.map((column) =>
          column.bins ? { ...column, bins: column.bins.slice(1) } : column,
        ),
      },
    ],
  ])("with %s is refused", (_, change) => {
    expect(() =>
      loadModel(saveModel({ ...model, state: { ...model.state, ...change } })),
    ).toThrow("its fit cannot be used");
  });
});
