// What users of `mlp` rely on, on simulated tables.
import { learningCurve, modelParams, withDefaults } from "@gridfold/spec";
import { describe, expect, test } from "vitest";
import {
  loadModel,
  modelType,
  predictRows,
  refit,
  saveModel,
  scoreFold,
} from "../src/index.js";
import { listOf, QUICK, testScores } from "./support/networks.js";
import {
  candidatesOf,
  fitAll,
  numbers,
  rowsOf,
  SHAPE,
  simulateColumns,
  studyOf,
  uniformFrom,
  withClasses,
} from "./support/tables.js";

const mlp = modelType("mlp");
const MIXED = simulateColumns(4, 300, [
  "smooth",
  "gappy",
  "category",
  "constant",
]);

test("the target's unit and offset, and the scale of the weights, change nothing", () => {
  const { values } = MIXED.at(-1);
  const predict = (unit, offset, weight) =>
    fitAll(
      [
        numbers(
          "w",
          values.map((_, row) => weight * (1 + (row % 3))),
        ),
        ...MIXED.with(
          -1,
          numbers(
            "y",
            values.map((value) => offset + unit * value),
          ),
        ),
      ],
      "mlp",
      QUICK,
      { weight: "w" },
    ).predictions.map((value) => (value - offset) / unit);
  const usual = [...predict(1, 0, 1)].map((value) => expect.closeTo(value, 4));
  expect([...predict(1e-200, 0, 1e250)]).toEqual(usual);
  expect([...predict(1e200, -1e203, 1e-9)]).toEqual(usual);
});

test("a row of weight 3 counts three times, and so does a class", () => {
  const x = numbers(
    "x",
    listOf(800, (row) => (row >> 1) % 2),
  );
  const y = numbers(
    "y",
    listOf(800, (row) => row % 2),
  );
  const w = numbers(
    "w",
    y.values.map((value) => 1 + 2 * value),
  );
  for (const classes of [undefined, [0, 1]]) {
    const settings = { weight: "w", classes };
    expect(
      fitAll([x, w, y], "mlp", QUICK, settings).predictions[0],
    ).toBeCloseTo(0.75, 1);
  }
  const balanced = { weight: "w", classes: [0, 1], classWeight: "balanced" };
  expect(fitAll([x, w, y], "mlp", QUICK, balanced).predictions[0]).toBeCloseTo(
    0.5,
    1,
  );
});

test("it tells 100 classes apart", () => {
  const labels = listOf(2000, (row) => (row * 37) % 100);
  const columns = [
    numbers(
      "tens",
      labels.map((label) => Math.floor(label / 10)),
    ),
    numbers(
      "ones",
      labels.map((label) => label % 10),
    ),
    numbers("y", labels),
  ];
  const classes = listOf(100, (label) => label);
  expect(testScores(columns, QUICK, { classes }).accuracy).toBeGreaterThan(
    0.95,
  );
});

test.each([1, 2, 50])(
  "a constant target of %i rows is predicted exactly",
  (rows) => {
    const columns = [
      numbers(
        "x",
        listOf(rows + 1, (row) => row),
      ),
      numbers(
        "y",
        listOf(rows + 1, () => 0.1),
      ),
    ];
    const { model } = fitAll(columns, "mlp");
    expect([...predictRows(loadModel(saveModel(model)), [{ x: -9 }])]).toEqual([
      0.1,
    ]);
  },
);

test("a row's prediction does not depend on the rows around it", () => {
  const { model } = fitAll(MIXED, "mlp", QUICK);
  const rows = rowsOf(
    MIXED,
    listOf(2100, (row) => row % 300),
  );
  const alone = rows.slice(-70).map((row) => predictRows(model, [row])[0]);
  expect([...predictRows(model, rows)].slice(-70)).toEqual(alone);
});

test("candidates that share their searches score as they do alone, and report their progress", () => {
  const stops = [
    { maxEpochs: 30, nNetworks: 2 },
    { maxEpochs: 9, nNetworks: 7 },
    { maxEpochs: 30, nIterNoChange: 1, nNetworks: "auto" },
    { maxEpochs: 1 },
  ];
  const candidates = candidatesOf(
    "mlp",
    stops.map((stop) => ({ ...QUICK, ...stop })),
  );
  const keys = candidates.map(({ params }) =>
    mlp.fitKey(withDefaults("mlp", params)),
  );
  expect(new Set(keys).size).toBe(1);
  const study = studyOf(MIXED);
  const seen = [];
  const shared = scoreFold(study, candidates, 0, {
    onProgress: (fraction) => seen.push(fraction),
  });
  expect(shared.sort((a, b) => a.candidate - b.candidate)).toEqual(
    candidates.flatMap((each) => scoreFold(study, [each], 0)),
  );
  expect(seen).toEqual(seen.toSorted((a, b) => a - b));
  expect(seen.at(-1)).toBe(1);
});

describe("its explanation", () => {
  const explain = (columns, params) => {
    const { state, encodings } = fitAll(columns, "mlp", {
      ...QUICK,
      ...params,
    }).model;
    return mlp.explain(state, encodings);
  };

  test("shows that it stopped early on noise, with losses in the target's unit", () => {
    const random = uniformFrom(2);
    const noise = numbers(
      "y",
      listOf(300, () => 1000 * random()),
    );
    const curve = explain(MIXED.with(-1, noise), {
      maxEpochs: 500,
      nIterNoChange: 3,
    }).learningCurve;
    expect(curve.steps.at(-1)).toBe(curve.best + 3);
    expect(curve.heldOut[curve.best - 1]).toBe(Math.min(...curve.heldOut));
    expect(curve.train[0] / (1000 / Math.sqrt(12))).toBeCloseTo(1, 0);
  });

  test("has at most 200 points, up to the last epoch", () => {
    const columns = simulateColumns(1, 16, ["smooth"]);
    const curve = learningCurve.parse(
      explain(columns, { maxEpochs: 1001, earlyStopping: false }).learningCurve,
    );
    expect(curve.steps.length).toBeLessThanOrEqual(200);
    expect([curve.steps.at(-1), curve.heldOut]).toEqual([1001, undefined]);
  });

  test("gives importance to the feature that matters", () => {
    const y = numbers("y", MIXED[0].values.map(Math.abs));
    const { x0, x1, x2, x3 } = explain(
      MIXED.with(-1, y),
      {},
    ).featureImportances;
    expect(x0).toBeGreaterThan(0.8);
    expect([x0 + x1 + x2, x3]).toEqual([expect.closeTo(1, 12), 0]);
  });
});

test.each([
  [{ learningRate: 1e6 }, MIXED, {}],
  [{ learningRate: 1e6, maxEpochs: 1, batchSize: 1000 }, MIXED, {}],
  [{ learningRate: 1e300 }, withClasses(MIXED), { classes: [0, 1] }],
])(
  "%j diverges, and fails its candidate alone",
  (params, columns, settings) => {
    const study = studyOf(columns, settings);
    const candidates = candidatesOf("mlp", [{ ...QUICK, ...params }, QUICK]);
    const [failed, other] = scoreFold(study, candidates, 0);
    const { failure, ...metrics } = failed.metrics;
    expect(failure).toBe("The fit diverged in epoch 1. Lower learningRate.");
    expect(new Set(Object.values(metrics))).toEqual(new Set([null]));
    expect([other]).toEqual(scoreFold(study, [candidates[1]], 0));
    expect(() => refit(study, candidates[0])).toThrow(
      `There is no model, because its fit on 300 rows failed. ${failure}`,
    );
  },
);

test.each([
  "",
  "64,",
  "0",
  "64;32",
  "513",
  "1.5",
  "1,1,1,1,1,1,1",
  0,
  513,
  true,
])("hiddenLayerSizes cannot be %j", (hiddenLayerSizes) => {
  expect(modelParams.mlp.safeParse({ hiddenLayerSizes }).success).toBe(false);
});

test("more rows than a thread can hold are refused by their shape", () => {
  expect(() => mlp.checkShape({ ...SHAPE, refitRows: 1e8 })).not.toThrow();
  expect(() => mlp.checkShape({ ...SHAPE, refitRows: 2e8 })).toThrow(
    "takes at most 104,391,566 training rows",
  );
});

describe("a model file", () => {
  const { model } = fitAll(MIXED, "mlp", QUICK);

  test.each([
    ["no network", (state) => (state.networks = [])],
    [
      "a short network",
      (state) => (state.networks[0] = state.networks[0].slice(4)),
    ],
    ["a weight that is not finite", (state) => (state.networks[0][0] = NaN)],
    ["a wider layer", (state) => (state.hidden = [17])],
    ["a missing width", (state) => state.widths.pop()],
    ["other outputs", (state) => (state.outputs = 2)],
    ["log-odds", (state) => (state.givesLogOdds = true)],
    ["a feature that is not there", (state) => (state.codings[2].feature = 9)],
    [
      "a category read from a number",
      (state) => (state.codings[2].feature = 3),
    ],
    [
      "a level beyond its table",
      (state) => (state.codings[2].rowOfLevel[0] = 99),
    ],
    [
      "too few levels",
      (state) => (state.codings[2].rowOfLevel = new Int32Array(1)),
    ],
    ["equal knots", (state) => (state.codings[0].knots[1] = -3)],
    ["no spread", (state) => (state.codings[0].spread = 0)],
    ["gaps without their row", (state) => (state.codings[0].hasGaps = true)],
    ["no curve", (state) => delete state.curve],
  ])("is refused with %s", (_, spoil) => {
    const spoiled = loadModel(saveModel(model));
    spoil(spoiled.state);
    expect(() => loadModel(saveModel(spoiled))).toThrow(
      "its fit cannot be used",
    );
  });
});
