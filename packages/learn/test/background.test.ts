import fc from "fast-check";
import { expect, test } from "vitest";
import { explainCost } from "../src/explain/cost.js";
import { loadModel, predictRows, refit, saveModel } from "../src/index.js";
import { canExplain } from "../src/models/background.js";
import {
  backgroundRows,
  explainable,
  explainRows,
} from "./support/explanations.js";
import { columnsOf, simulateReadings } from "./support/stations.js";
import {
  candidatesOf,
  numbers,
  rowsOf,
  SEEDED,
  simulateColumns,
  studyOf,
  texts,
  uniformFrom,
} from "./support/tables.js";

const COLUMNS = simulateColumns(1, 640, ["smooth", "gappy", "category"]);
const MODEL = explainable(studyOf(COLUMNS), "tree");
const ROWS = rowsOf(COLUMNS, [0, 1]);

test("a background has no training row's number, unless several rows have it", () => {
  const property = fc.property(
    fc.nat(),
    fc.integer({ min: 4, max: 400 }),
    (seed, rows) => {
      const columns = simulateColumns(seed, rows, ["smooth", "smooth"]);
      const { background } = explainable(studyOf(columns), "linear");
      expect(background[0]).toHaveLength(Math.min(32, Math.floor(rows / 4)));
      background.forEach((values, at) =>
        expect(
          values.filter((value) => columns[at].values.includes(value)),
        ).toHaveLength(0),
      );
    },
  );
  fc.assert(property, SEEDED);
});

test("categories of different columns come from different rows", () => {
  const ids = Array.from({ length: 640 }, (_, row) => `${1000 + row}`);
  const columns = [texts("name", ids), texts("address", ids), COLUMNS.at(-1)];
  const rows = backgroundRows(explainable(studyOf(columns), "tree"));
  expect(
    rows.filter(({ name, address }) => name === address).length,
  ).toBeLessThan(5);
});

test("gaps and categories are as frequent as in the training rows", () => {
  const [real, madeUp] = [
    rowsOf(COLUMNS, Array(640).keys()),
    backgroundRows(MODEL),
  ];
  for (const [name, value] of [
    ["x1", null],
    ["x2", null],
    ["x2", "c0"],
    ["x2", "c4"],
  ]) {
    const shareIn = (rows) =>
      rows.filter((row) => row[name] === value).length / rows.length;
    expect(Math.abs(shareIn(madeUp) - shareIn(real))).toBeLessThan(1 / 32);
  }
});

test("columns that follow the target stay in step", () => {
  const random = uniformFrom(1);
  const sizes = Array.from({ length: 640 }, random);
  const columns = ["width", "height", "y"].map((name) =>
    numbers(
      name,
      sizes.map((size) => size + random() / 50),
    ),
  );
  const rows = backgroundRows(explainable(studyOf(columns), "tree"));
  expect(
    Math.max(...rows.map(({ width, height }) => Math.abs(width - height))),
  ).toBeLessThan(0.1);
});

test("the base value is near the mean target, though columns interact", () => {
  const misses = [1, 2, 3, 4, 5, 6].map((seed) => {
    const random = uniformFrom(seed);
    const [a, b] = [0, 1].map(() =>
      Array.from({ length: 640 }, () => random() - 0.5),
    );
    const y = a.map((each, row) => 12 * each * b[row]);
    const columns = [numbers("a", a), numbers("b", b), numbers("y", y)];
    const model = explainable(studyOf(columns), "tree", { maxDepth: 12 });
    const [{ baseValue }] = explainRows(model, [{ a: 0, b: 0 }]);
    return Math.abs(baseValue - y.reduce((sum, each) => sum + each) / 640);
  });
  // The target's deviation is 1, so 32 rows drawn at random would miss by about 0.18.
  expect(Math.max(...misses)).toBeLessThan(0.06);
});

test("it is made from the training rows alone", () => {
  const settings = { validation: { testFraction: 0.3 } };
  const backgroundOf = (columns) =>
    refit(studyOf(columns, settings), candidatesOf("linear", [{}])[0]).model
      .background;
  const { partition } = studyOf(COLUMNS, settings);
  const tested = new Set(partition.rowsOf(partition.layout.final.scored));
  const changed = COLUMNS.map((column) =>
    column.values
      ? {
          ...column,
          values: column.values.map((value, row) =>
            tested.has(row) ? -row : value,
          ),
        }
      : column,
  );
  expect(backgroundOf(COLUMNS)).toHaveLength(3);
  expect(backgroundOf(changed)).toEqual(backgroundOf(COLUMNS));
});

test("a model of an earlier version opens and predicts, and says why it cannot explain", () => {
  const old = loadModel(saveModel({ ...MODEL, background: undefined }));
  expect(predictRows(old, ROWS)).toEqual(predictRows(MODEL, ROWS));
  expect([canExplain(old), canExplain(MODEL)]).toEqual([false, true]);
  expect(() => explainRows(old, ROWS)).toThrow(/Fit it again/);
  expect(() => explainCost(old)).toThrow(/Fit it again/);
});

test("a kernel says that it has no features", () => {
  const study = studyOf(columnsOf(simulateReadings(1, 60)));
  const { model, diagnostics } = refit(study, candidatesOf("kernel", [{}])[0]);
  expect(() => explainRows(model, [])).toThrow(/no features/);
  expect(diagnostics).not.toHaveProperty("permutationImportance");
});

const [FIRST, SECOND, LABELS] = MODEL.background;

test.each([
  ["is no list", null],
  ["lacks a column", [FIRST, SECOND]],
  ["has columns of unequal length", [FIRST, SECOND.slice(1), LABELS]],
  ["has no rows", [FIRST.slice(32), SECOND.slice(32), []]],
  [
    "has too many rows",
    [new Float64Array(33), new Float64Array(33), [...LABELS, null]],
  ],
  ["has labels for numbers", [LABELS, SECOND, LABELS]],
  ["has numbers for labels", [FIRST, SECOND, [...FIRST]]],
  ["has an infinity", [FIRST.with(0, -Infinity), SECOND, LABELS]],
])("a file whose background %s is refused", (_, background) => {
  expect(() => loadModel(saveModel({ ...MODEL, background }))).toThrow(
    /its background cannot be used/,
  );
});

test("the estimate of the work grows with the model", () => {
  const [few, many] = [5, 50].map((numTrees) =>
    explainCost(explainable(studyOf(COLUMNS), "forest", { numTrees })),
  );
  expect(many / few).toBeGreaterThan(7);
  expect(many / few).toBeLessThan(13);
});
