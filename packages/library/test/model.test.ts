import { readFileSync } from "node:fs";
import { loadModel as decode, saveModel } from "@gridfold/learn";
import { Refusal } from "@gridfold/spec";
import { describe, expect, test } from "vitest";
import {
  fitAll,
  numbers,
  rowsOf,
  simulateColumns,
  uniformFrom,
} from "../../learn/test/support/tables.js";
import { GridfoldClient, loadModel, Model } from "../src/index.js";

const columns = simulateColumns(3, 60, ["smooth", "category", "gappy"]);
const random = uniformFrom(1);
const draw = (make) => Array.from({ length: 12 }, make);
const stations = [
  numbers(
    "latitude",
    draw(() => 55 + Math.floor(random() * 3)),
  ),
  numbers(
    "longitude",
    draw(() => 15),
  ),
  {
    ...numbers(
      "time",
      draw(() => 1e12 + 43_200_000 * Math.floor(random() * 90)),
    ),
    type: "time",
  },
  numbers("y", draw(random)),
];
const CASES = [
  ["linear", columns, {}],
  ["gbt", columns, { maxIter: 2, maxDepth: 2, maxBins: 4 }],
  ["kernel", stations, {}],
].map(([type, table, params]) => ({
  type,
  file: saveModel(fitAll(table, type, params).model),
  rows: rowsOf(table, [0, 1, 2, 3, 4, 5]),
}));
const [linear, gbt] = CASES;

function outcomeOf(file, rows) {
  try {
    return new Model(file).predict(rows).predictions.length === rows.length
      ? "predicted"
      : "wrong";
  } catch (error) {
    return error instanceof Refusal ? "refused" : error;
  }
}

describe.each(CASES)("the file of a $type model", ({ file, rows }) => {
  const outcomes = (files) =>
    new Set(files.map((each) => outcomeOf(each, rows)));
  const cuts = (whole) =>
    [...whole.keys()].map((length) => whole.subarray(0, length));
  const flips = (whole, mask) =>
    [...whole.keys()].map((at) => whole.with(at, whole[at] ^ mask));
  const unchecked = file.slice(0, -32).with(4, 1);

  test("is refused wherever it is cut, changed or lengthened", () => {
    expect(outcomeOf(file, rows)).toBe("predicted");
    const damaged = [
      ...cuts(file),
      ...flips(file, 3),
      Buffer.concat([file, Buffer.from("\n")]),
    ];
    expect(outcomes(damaged)).toEqual(new Set(["refused"]));
  });

  test("cannot hang or crash even in version 1, which has no checksum", () => {
    expect(new Model(unchecked).predict(rows)).toEqual(
      new Model(file).predict(rows),
    );
    expect(outcomes(cuts(unchecked))).toEqual(new Set(["refused"]));
    expect(
      outcomes([...flips(unchecked, 1), ...flips(unchecked, 128)]),
    ).toEqual(new Set(["refused", "predicted"]));
  });

  test("predicts a row alone as it does among others", () => {
    const model = new Model(file);
    expect(rows.flatMap((row) => model.predict([row]).predictions)).toEqual(
      model.predict(rows).predictions,
    );
  });
});

test.each([
  ["a cycle", (model) => model.state.trees[0].nodes.fill(0, 24, 28), "its fit"],
  [
    "a child outside the tree",
    (model) => model.state.trees[0].nodes.fill(255, 8, 12),
    "its fit",
  ],
  [
    "a feature that is not there",
    (model) => model.state.trees[0].nodes.fill(9, 12, 13),
    "its fit",
  ],
  ["too small a depth", (model) => model.state.trees[0].depth--, "its fit"],
  [
    "edges out of order",
    (model) => model.state.binnings[0].edges.reverse(),
    "its fit",
  ],
  ["an input that is gone", (model) => model.inputs.pop(), "its features"],
  [
    "an unknown step",
    (model) => model.derived.push({ type: "eval", name: "z", inputs: [] }),
    "its features",
  ],
  [
    "a type of the future",
    (model) => (model.type = "toString"),
    "Upgrade Gridfold",
  ],
])("a file with a good checksum and %s is refused", (_, spoil, message) => {
  const model = decode(gbt.file);
  spoil(model);
  expect(() => new Model(saveModel(model))).toThrow(message);
});

test("a file that the first release stored still predicts, and saves in the new format", async () => {
  const path = new URL("version-1.gridfold", import.meta.url);
  expect(readFileSync(path)[4]).toBe(1);
  const rows = [
    { x: 1, c: "a" },
    { x: 2, c: "b" },
    { x: 3, c: "a" },
    { x: 4, c: "b" },
  ];
  const model = await loadModel(path);
  expect(model.predict(rows)).toEqual({ predictions: [0, 8, 2, 10] });
  expect((await loadModel(model.toBytes())).predict(rows)).toEqual({
    predictions: [0, 8, 2, 10],
  });
});

test("what is not a model file is refused by its name", async () => {
  await expect(loadModel("absent.gridfold")).rejects.toThrow(
    'no model file "absent.gridfold"',
  );
  await expect(loadModel("package.json")).rejects.toThrow(
    '"package.json": This is not a Gridfold model',
  );
});

describe("columns", () => {
  const model = new Model(linear.file);
  const rows = [
    { x0: 1, x1: "c1", x2: null },
    { x0: -2, x1: "new", x2: 3 },
  ];
  const given = {
    x0: Float32Array.of(1, -2),
    x1: ["c1", "new"],
    x2: Float64Array.of(NaN, 3),
  };

  test("give what rows give", () => {
    expect([...model.predictColumns(given)]).toEqual(
      model.predict(rows).predictions,
    );
  });

  test.each([
    [{ x2: [1] }, "columns.x2: has 1 value, but the column before it has 2"],
    [
      { x2: Float64Array.of(1, Infinity) },
      "rows[1].x2: Infinity is not a possible number",
    ],
    [{ x1: "c1" }, "columns.x1: must be a list"],
  ])("such as %j are refused", (change, message) => {
    expect(() => model.predictColumns({ ...given, ...change })).toThrow(
      message,
    );
  });

  test("of times take dates, text and milliseconds alike", () => {
    const kernel = new Model(CASES[2].file);
    const at = (time) =>
      kernel.predictColumns({ latitude: [56], longitude: [15], time });
    expect(at([new Date(1.002e12)])).toEqual(at(["2001-10-02T05:20:00Z"]));
    expect(at(Float64Array.of(1.002e12))).toEqual(at(["2001-10-02T05:20:00Z"]));
  });
});

describe("a value that is not there", () => {
  const model = new Model(linear.file);

  test.each([NaN, undefined, "", " \t"])("may be given as %o", (none) => {
    expect(model.predict([{ x0: 1, x1: none, x2: none }])).toEqual(
      model.predict([{ x0: 1, x1: null, x2: null }]),
    );
  });

  test("is not taken for a misspelling of another input", () => {
    expect(() => model.predict([{ x0: 1, x1: "c1" }])).toThrow(
      /rows\[0\].x2: .* unknown\.$/,
    );
  });
});

test.each([
  ["no source", () => loadModel(undefined), "a path, a file URL or bytes"],
  [
    "rows as columns",
    async () => new Model(linear.file).predictColumns([{}]),
    "must map column names",
  ],
  [
    "a client with no address",
    () => new GridfoldClient().getServer(),
    "url must be an address",
  ],
  [
    "an upload of a folder",
    () => new GridfoldClient("").uploadDataset({ files: ["."] }),
    'no file "."',
  ],
])("%s is a refusal", async (_, call, message) => {
  await expect(call()).rejects.toMatchObject({
    name: "Refusal",
    message: expect.stringContaining(message),
  });
});
