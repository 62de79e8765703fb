import { predictRows } from "@gridfold/learn";
import { expect, test } from "vitest";
import {
  ensembleOf,
  SMALL_MEMBERS,
} from "../../learn/test/support/ensembles.js";
import {
  fitAll,
  numbers,
  rowsOf,
  simulateColumns,
  texts,
  uniformFrom,
} from "../../learn/test/support/tables.js";
import { readColumns } from "../src/features.js";
import { Graph } from "../src/graph.js";
import { exportOnnx } from "../src/index.js";
import { listInputs } from "../src/inputs.js";
import { scoresOf } from "../src/scores.js";
import { runOnnx } from "./run-onnx.js";

const ROWS = 300;

/** Simulated. Each rare category is absent from some fold, and the target has a difference to be found. */
function simulate(classes = 0) {
  const random = uniformFrom(3);
  const columns = simulateColumns(5, ROWS, ["smooth", "gappy", "category"]);
  const [a, b] = [0, 1].map(() =>
    Array.from({ length: ROWS }, () => 1 + 4 * random()),
  );
  const rare = a.map((_, row) => (row % 50 ? "usual" : `rare${row}`));
  const y = columns
    .at(-1)
    .values.map((value, row) =>
      Math.exp((value - 100) / 3 + 2 * Math.sin(2 * (a[row] - b[row]))),
    );
  const sorted = y.toSorted();
  const classOf = (value) =>
    Math.floor((sorted.indexOf(value) * classes) / ROWS);
  return [
    ...columns.slice(0, -1),
    numbers("a", a),
    numbers("b", b),
    texts("rare", rare),
    numbers("y", classes ? y.map(classOf) : y),
  ];
}

function testRows(columns) {
  const rows = rowsOf(columns, Array(ROWS).keys());
  return [
    ...rows,
    Object.fromEntries(columns.map(({ name }) => [name, null])),
    { ...rows[0], x2: "new", rare: "new" },
    { ...rows[1], a: 0, b: 0 },
    { ...rows[2], b: 0 },
    { ...rows[3], a: 1e6, x0: 1e6 },
  ];
}

async function worstError(model, rows) {
  const { classProbabilities, probability, prediction } = await runOnnx(
    exportOnnx(model),
    model.inputs,
    rows,
  );
  const theirs = classProbabilities ?? probability ?? prediction;
  const ours = predictRows(model, rows);
  expect(theirs).toHaveLength(ours.length);
  return Math.max(
    ...ours.map(
      (value, at) => Math.abs(value - theirs[at]) / Math.max(1, value),
    ),
  );
}

/** Greedy weights may leave a member out, so these are made of ensembles of one. */
function withAll(columns, members, settings = {}) {
  const models = members.map(
    (member) => ensembleOf(columns, [member], settings).model,
  );
  const all = models.map(({ state }, at) => ({
    ...state.members[0],
    weight: (2 * (at + 1)) / (members.length * (members.length + 1)),
  }));
  return { ...models[0], state: { members: all } };
}

test("members have their own categories, extra features and logarithms", async () => {
  const columns = simulate();
  const model = withAll(columns, [
    { type: "linear", params: { regParam: 0.01 }, logTarget: true },
    { ...SMALL_MEMBERS[0], extraFeatures: 6, logTarget: true },
    { ...SMALL_MEMBERS[1], extraFeatures: 6 },
  ]);
  const fits = model.state.members.flatMap((member) => member.fits);
  const rareOf = ({ encodings }) =>
    encodings.find(({ name }) => name === "rare").categories.join();
  expect(new Set(fits.map(rareOf)).size).toBe(3);
  expect(fits.flatMap(({ derived }) => derived).length).toBeGreaterThan(0);
  expect(await worstError(model, testRows(columns))).toBeLessThan(1e-9);
});

test.each([2, 4])("an ensemble of %i classes is sharpened", async (count) => {
  const columns = simulate(count);
  const { state, ...rest } = withAll(
    columns,
    [
      ...SMALL_MEMBERS,
      { type: "logistic", params: { regParam: 0.1 } },
      { type: "mlp", params: { maxEpochs: 2 } },
    ],
    { classes: [...Array(count).keys()] },
  );
  for (const sharpness of [undefined, 1.7]) {
    const model = { ...rest, state: { ...state, sharpness } };
    expect(await worstError(model, testRows(columns))).toBeLessThan(1e-5);
  }
});

test("sums, differences and ratios are missing where Gridfold's are", async () => {
  const step = (name, type, ...inputs) => ({ name, type, inputs });
  const derived = [
    step("s", "sum", "a", "b"),
    step("d", "difference", "a", "b"),
    step("r", "ratio", "a", "b"),
    step("q", "ratio", "s", "r"),
  ];
  const model = {
    type: "linear",
    inputs: ["a", "b"].map((name) => ({ name, type: "number" })),
    derived,
    encodings: derived.map(({ name }) => ({ name, type: "number", median: 7 })),
    state: { intercept: 0, weights: [1, 10, 100, 1000] },
  };
  const rows = [0, 3, null].flatMap((a) =>
    [0, -2, null].map((b) => ({ a, b })),
  );
  expect(await worstError(model, rows)).toBe(0);
});

test("a lone model of the target's logarithm predicts the target", async () => {
  const columns = simulate();
  const models = [{ name: "linear", type: "linear", logTarget: true }];
  const { model } = fitAll(columns, "linear", { regParam: 0.01 }, { models });
  expect(model.logTarget).toBeDefined();
  expect(await worstError(model, testRows(columns))).toBeLessThan(1e-12);
});

test("what fits have in common is in the file once", () => {
  const { model } = ensembleOf(simulate(), SMALL_MEMBERS.slice(0, 1));
  const [member] = model.state.members;
  const sizeWith = (members) =>
    exportOnnx({ ...model, state: { members } }).length;
  expect(sizeWith([member, member]) - sizeWith([member])).toBeLessThan(300);
});

test("a kernel member is refused by its name, and so is a graph that grows too large", () => {
  const { model } = ensembleOf(simulate());
  const kernel = { model: "nearby", weight: 0.1, fits: [{ type: "kernel" }] };
  const members = [...model.state.members, kernel];
  expect(() => exportOnnx({ ...model, state: { members } })).toThrow(
    /member "nearby" is a kernel model, which cannot be exported.*training readings/,
  );
  const graph = new Graph(listInputs(model), 2 ** 10);
  expect(() => scoresOf(graph, model, readColumns(graph, model))).toThrow(
    "As ONNX this model would be over",
  );
});
