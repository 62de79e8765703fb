import { predictRows } from "@gridfold/learn";
import { resolveDerived } from "@gridfold/spec";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { derive } from "../../learn/src/features/derive.js";
import {
  anyColumns,
  CLASSES,
  fitAll,
  numbers,
  rowsOf,
  SEEDED,
  simulateColumns,
  texts,
  uniformFrom,
  withClasses,
} from "../../learn/test/support/tables.js";
import { exportOnnx } from "../src/index.js";
import { runOnnx } from "./run-onnx.js";

const allRows = (columns) => rowsOf(columns, columns.at(-1).values.keys());

/** The rows that ONNX Runtime predicts otherwise than Gridfold does. The sign of a zero does not count. */
async function differences(model, rows) {
  const { prediction } = await runOnnx(exportOnnx(model), model.inputs, rows);
  expect(prediction).toHaveLength(rows.length);
  return [...predictRows(model, rows)]
    .map((ours, at) => ({ row: rows[at], ours, theirs: prediction[at] }))
    .filter(({ ours, theirs }) => ours !== theirs);
}

/** The training rows, a row of gaps, and one of values that training never met. */
function testRows(columns) {
  const rowOf = (cell) =>
    Object.fromEntries(columns.map((each) => [each.name, cell(each)]));
  return [
    ...allRows(columns),
    rowOf(() => null),
    rowOf(({ type }) => (type === "text" ? "new" : -1e6)),
  ];
}

test.each([
  ["linear", { regParam: 0.1 }],
  ["tree", { maxDepth: 6 }],
  ["tree", { maxDepth: 0 }],
  ["forest", { numTrees: 7, maxBins: 255 }],
  ["gbt", { maxIter: 9, maxDepth: 3 }],
])("%s %j predicts the same bits in ONNX Runtime", (type, params) =>
  fc.assert(
    fc.asyncProperty(anyColumns({ mostFeatures: 6 }), async (columns) => {
      const { model } = fitAll(columns, type, params, { scaling: "standard" });
      expect(await differences(model, testRows(columns))).toEqual([]);
    }),
    { ...SEEDED, numRuns: 12 },
  ),
);

test.each(["linear", "tree"])(
  "%s ignores a feature that is constant but for rounding",
  async (type) => {
    const steps = Array.from({ length: 60 }, (_, step) => step);
    const totals = steps.map((step) => 1 + (step % 3) * 2 ** -52);
    const { model } = fitAll(
      [
        numbers("x", steps),
        numbers("total", totals),
        numbers(
          "y",
          steps.map((step) => step + (step % 3)),
        ),
      ],
      type,
    );
    const rows = [1, 0.999999, 2].map((total) => ({ x: 30, total }));
    const { prediction } = await runOnnx(exportOnnx(model), model.inputs, rows);
    expect([...prediction]).toEqual(
      rows.map(() => predictRows(model, rows)[0]),
    );
  },
);

test("values that float32 cannot tell apart go their own ways", async () => {
  const steps = Array.from({ length: 200 }, (_, step) => step);
  const time = {
    ...numbers(
      "time",
      steps.map((step) => Date.UTC(2024, 0, 1) + 1000 * step),
    ),
    type: "time",
  };
  for (const column of [
    time,
    numbers(
      "x",
      steps.map((step) => 1 + step * 2 ** -52),
    ),
  ]) {
    const columns = [column, numbers("y", steps)];
    const { model, predictions } = fitAll(columns, "tree", {
      maxDepth: 10,
      maxBins: 255,
    });
    expect(new Set(predictions).size).toBe(200);
    await expect(differences(model, allRows(columns))).resolves.toEqual([]);
  }
});

test("more categories than bins, and columns named like the graph's own tensors", async () => {
  const ids = Array.from({ length: 1200 }, (_, row) => row % 400);
  const columns = [
    texts(
      "prediction",
      ids.map((id) => `é ${id}`),
    ),
    numbers("t3", ids),
    numbers("y", ids.map(Math.sin)),
  ];
  const { model } = fitAll(columns, "gbt", { maxIter: 3 });
  const rows = testRows(columns);
  const answer = await runOnnx(exportOnnx(model), model.inputs, rows);
  expect(answer).toEqual({ prediction_: [...predictRows(model, rows)] });
});

test("no rows give no predictions", async () => {
  for (const kind of ["smooth", "category"]) {
    await expect(
      differences(fitAll(simulateColumns(1, 50, [kind]), "gbt").model, []),
    ).resolves.toEqual([]);
  }
});

describe("a derived feature", () => {
  const random = uniformFrom(8);
  const draw = (make) =>
    Array.from({ length: 3000 }, (_, row) =>
      row % 97 === 5 ? null : make(row),
    );
  const monthEnd = (row) =>
    Date.UTC(1600 + 4 * Math.floor(row / 6) + (row % 3), (row % 2) * 2, 1) -
    (random() < 0.5 ? 1 : 0);
  const anyHour = () =>
    Date.UTC(1900, 0, 1) + 3_600_000 * Math.floor(random() * 2e6);
  const sources = [
    {
      ...numbers(
        "time",
        draw((row) =>
          row < 1200
            ? monthEnd(row)
            : anyHour() + (row % 2) * 60_000 * (row % 60),
        ),
      ),
      type: "time",
    },
    numbers(
      "latitude",
      draw(() => Math.round(random() * 720) / 4 - 90),
    ),
    numbers(
      "longitude",
      draw(() => Math.round(random() * 1440) / 4 - 180),
    ),
    numbers(
      "x",
      draw((row) => (row % 40) - 4),
    ),
  ];
  const inputs = sources.map(({ name, type }) => ({ name, type }));
  const rows = rowsOf(sources.slice(1), Array(3000).keys()).map((row, at) => ({
    ...row,
    time: Number.isNaN(sources[0].values[at])
      ? null
      : new Date(sources[0].values[at]).toISOString(),
  }));

  function fitOn(step, type, params) {
    const derived = resolveDerived([{ name: "d", ...step }], inputs);
    const feature = derive(
      { rowCount: 3000, columns: sources },
      derived,
    ).columns.at(-1);
    const y = numbers(
      "y",
      rows.map(() => random()),
    );
    return { ...fitAll([feature, y], type, params).model, inputs, derived };
  }

  const parts = [
    "year",
    "month",
    "day",
    "dayOfYear",
    "dayOfWeek",
    "hour",
    "minute",
  ];
  const exact = [
    ...parts.map((part) => ({ type: "timePart", column: "time", part })),
    { type: "daysSince", column: "time", date: "1950-01-01" },
    ...["sin", "cos"].flatMap((type) => [
      { type, column: "time", period: "day" },
      { type, column: "time", period: "year" },
      { type, column: "x", period: 24 },
      { type, column: "longitude", period: 360 },
    ]),
    { type: "product", columns: ["x", "latitude", "x"] },
    { type: "power", column: "x", exponent: 2 },
    { type: "power", column: "x", exponent: 0 },
  ];
  const rounded = [
    { type: "distance", latitude: 58.5, longitude: 16 },
    { type: "log", column: "x", offset: 1 },
    { type: "power", column: "x", exponent: -0.5 },
  ];
  const itself = (step) => ({
    ...fitOn(step, "linear", {}),
    state: { intercept: 0, weights: [1] },
  });

  test.each(exact)("%j has the same bits", (step) =>
    expect(differences(itself(step), rows)).resolves.toEqual([]),
  );

  test.each(rounded)("%j is the same but for rounding", async (step) => {
    const model = itself(step);
    const { prediction } = await runOnnx(exportOnnx(model), inputs, rows);
    const errors = predictRows(model, rows).map(
      (value, row) =>
        Math.abs(value - prediction[row]) / (Math.abs(value) || 1),
    );
    expect(Math.max(...errors)).toBeLessThan(1e-12);
  });

  test.each([...rounded, { type: "sin", column: "x", period: 24 }])(
    "%j sends every row the same way in a tree",
    (step) =>
      expect(
        differences(fitOn(step, "tree", { maxDepth: 20, maxBins: 255 }), rows),
      ).resolves.toEqual([]),
  );

  test("a log that lies on a threshold goes the same way", async () => {
    const model = fitOn(rounded[1], "tree", { maxDepth: 20, maxBins: 255 });
    const near = model.state.binnings[0].edges.flatMap((edge) =>
      [-2, -1, 0, 1, 2].map(
        (step) => Math.exp(edge) * (1 + step * 2 ** -52) - 1,
      ),
    );
    await expect(
      differences(
        model,
        near.map((x) => ({ ...rows[0], x })),
      ),
    ).resolves.toEqual([]);
  });
});

test("a kernel is refused by name", () => {
  expect(() =>
    exportOnnx({ type: "kernel", inputs: [], derived: [], encodings: [] }),
  ).toThrow("A kernel model cannot be exported to ONNX");
});

test.each([
  ["logistic", ["no", "yes"], {}],
  ["tree", [false, true], {}],
  ["forest", [3, 7], { numTrees: 5 }],
  ["gbt", ["no", "yes"], { lossType: "logistic", maxIter: 5 }],
])(
  "a %s classifier gives its labels %j and their probability",
  async (type, classes, params) => {
    const columns = simulateColumns(5, 200, ["gappy", "category"]);
    columns[2].values = columns[2].values.map((y) => Number(y > 101.2));
    const model = { ...fitAll(columns, type, params).model, classes };
    const rows = testRows(columns);
    const ours = [...predictRows(model, rows)];
    const { prediction, probability } = await runOnnx(
      exportOnnx(model),
      model.inputs,
      rows,
    );
    expect(new Set(prediction)).toEqual(new Set(classes));
    expect(prediction).toEqual(
      ours.map((value) => classes[Number(value > 0.5)]),
    );
    expect(probability).toEqual(ours.map((value) => expect.closeTo(value, 14)));
  },
);

describe("two classes", () => {
  const columns = withClasses(simulateColumns(5, 200, ["smooth", "category"]));
  const rows = [...testRows(columns), { x0: 1e6, x1: "c1" }];

  test("a linear score beyond 0 and 1 is no probability", async () => {
    const { model, predictions } = fitAll(columns, "linear", {}, CLASSES);
    expect(predictions.some((score) => score < 0 || score > 1)).toBe(true);
    const { probability } = await runOnnx(
      exportOnnx(model),
      model.inputs,
      rows,
    );
    expect(probability).toEqual([...predictRows(model, rows)]);
    expect(probability.every((each) => each >= 0 && each <= 1)).toBe(true);
  });

  test("a row is positive only above the model's threshold", async () => {
    const fitted = fitAll(columns, "forest", { numTrees: 5 }, CLASSES).model;
    const ours = [...predictRows(fitted, rows)];
    const threshold = Math.max(...ours.filter((each) => each < 0.3));
    const file = exportOnnx({ ...fitted, threshold });
    const { prediction } = await runOnnx(file, fitted.inputs, rows);
    expect(prediction).toEqual(ours.map((each) => Number(each > threshold)));
    expect(prediction).not.toEqual(ours.map(Math.round));
  });
});
