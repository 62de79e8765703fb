import {
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import os from "node:os";
import path from "node:path";
import { tableFromIPC } from "@uwdata/flechette";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import {
  encodeRows,
  learnEncoding,
} from "../../learn/dist/features/encoding.js";
import { storeCells, storeFeatures } from "../dist/calls/files.js";
import { takePredictions } from "../dist/calls/results.js";
import { Scratch } from "../dist/scratch.js";

const folder = mkdtempSync(path.join(os.tmpdir(), "gridfold-test-"));
afterAll(() => rmSync(folder, { recursive: true }));

const cellsOf = (file) =>
  tableFromIPC(readFileSync(file)).children.map((column) => [...column]);

test("rows reach a trainer as they are, whatever training met", () => {
  const labels = ["a", "", "é€😀", "__proto__", "null"];
  const row = fc.tuple(
    fc.double(),
    fc.integer({ min: -1, max: 4 }),
    fc.boolean(),
  );
  fc.assert(
    fc.property(fc.array(row, { minLength: 1, maxLength: 150 }), (rows) => {
      const columns = [
        {
          name: "__proto__",
          type: "number",
          values: Float64Array.from(rows, ([value]) => value),
        },
        {
          name: "k",
          type: "text",
          labels,
          codes: Int32Array.from(rows, ([, code]) => code),
        },
      ];
      const all = Uint32Array.from(rows.keys());
      const trained = all.filter((at) => rows[at][2]);
      const encodings = columns.map((column) =>
        learnEncoding(column, trained, false),
      );
      const file = storeFeatures(folder, encodeRows(columns, encodings, all));
      expect(cellsOf(file)).toEqual([
        rows.map(([value]) => (Number.isNaN(value) ? null : value)),
        rows.map(([, code]) => labels[code] ?? null),
      ]);
      const known = encodings[1].categories.filter((label) => label !== null);
      const { dictionary } = tableFromIPC(readFileSync(file)).getChild("k")
        .data[0];
      expect([...dictionary].slice(0, known.length)).toEqual(known);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("a table of several batches is whole", () => {
  const values = Float64Array.from({ length: 4200 }, (_, row) =>
    row % 9 ? row : NaN,
  );
  const columns = Array.from({ length: 2000 }, (_, at) => ({
    name: `c${at}`,
    values,
  }));
  const last = tableFromIPC(
    readFileSync(storeCells(folder, () => columns)),
  ).getChildAt(1999);
  expect(last.data).toHaveLength(2);
  expect([...last]).toEqual(
    Array.from(values, (value) => (Number.isNaN(value) ? null : value)),
  );
});

test("a file that was swept away is written again, and one in use is not swept", async () => {
  const scratch = new Scratch(path.join(folder, "workers"));
  const place = {};
  const store = () =>
    storeCells(
      scratch.folder,
      () => [{ name: "x", values: Float64Array.of(1) }],
      place,
    );
  const age = (file) => utimesSync(file, 0, 0);
  const file = store();
  age(file);
  await scratch.keeping({ load: file }, () => scratch.sweep());
  expect(readdirSync(scratch.folder)).toHaveLength(1);
  age(file);
  await scratch.sweep();
  expect(readdirSync(scratch.folder)).toEqual([]);
  expect(cellsOf(store())).toEqual([[1]]);
});

test.each([
  [
    2,
    [0.2, 1.5],
    "predicted 1.5 for row 2, and a probability must be from 0 to 1.",
  ],
  [
    2,
    [0.8, 0.2, 0.1, 0.9],
    "wrote 4 numbers for 2 rows, and must write 1 64-bit number for each.",
  ],
  [
    3,
    [0.5, 0.25, 0.5, 0.25, 0, 0.5],
    "gave row 1 probabilities that add up to 1.25",
  ],
  [0, [1, -Infinity], "predicted -Infinity for row 2 of 2."],
])("with %i classes, %j is refused", (classes, numbers, reason) => {
  const output = path.join(folder, "out");
  writeFileSync(output, Float64Array.from(numbers));
  expect(() => takePredictions(classes, { rows: 2, output })).toThrow(reason);
});
