// How `mlp` reads awkward features, on simulated tables.
import { describe, expect, test } from "vitest";
import { predictRows } from "../src/index.js";
import { listOf, QUICK, testScores } from "./support/networks.js";
import { fitAll, numbers, texts, uniformFrom } from "./support/tables.js";

describe("features", () => {
  const random = uniformFrom(1);
  const x = listOf(600, () => random());
  const y = numbers(
    "y",
    x.map((value) => Math.sin(6 * value)),
  );

  test.each([
    ["timestamps a few seconds apart", (value) => 1.7e12 + 5000 * value],
    ["a tiny unit", (value) => 1e-200 * value],
    ["a huge unit", (value) => 1e308 * (2 * value - 1)],
    [
      "outliers and infinities",
      (value) => (value > 0.99 ? 1e30 : value < 0.01 ? -Infinity : value),
    ],
  ])("are learned from with %s", (_, change) => {
    expect(testScores([numbers("x", x.map(change)), y]).r2).toBeGreaterThan(
      0.97,
    );
  });

  test("that are mostly 0 keep their other values apart", () => {
    const sparse = x.map((value) => Math.max(0, value - 0.8) / 1e6);
    const target = sparse.map((value) => value * 1e6);
    expect(
      testScores([numbers("x", sparse), numbers("y", target)]).r2,
    ).toBeGreaterThan(0.97);
  });

  test("that are constant but for rounding are ignored", () => {
    const total = numbers(
      "total",
      x.map((value) => 1 + (value < 0.5 ? 2 ** -52 : 0)),
    );
    const { model } = fitAll([numbers("x", x), total, y], "mlp", QUICK);
    const [usual, other] = predictRows(
      model,
      [1, 0.9].map((each) => ({ x: 0.5, total: each })),
    );
    expect(other).toBe(usual);
  });

  test.each([
    ["varies", (row) => row % 7],
    ["is constant", () => 3],
  ])("tell a gap from the median where the rest %s", (_, known) => {
    const cells = x.map((value, row) => (value < 0.3 ? null : known(row)));
    const target = numbers(
      "y",
      cells.map((cell) => Number(cell === null)),
    );
    expect(testScores([numbers("x", cells), target]).r2).toBeGreaterThan(0.97);
  });

  test("read a gap that training never met as the median", () => {
    const { model } = fitAll([numbers("x", x), y], "mlp", QUICK);
    const [gap, median] = predictRows(model, [
      { x: null },
      { x: model.encodings[0].median },
    ]);
    expect(gap).toBe(median);
  });

  test.each([4, 1500])(
    "may have %i levels, and an unseen one is predicted near the mean",
    (count) => {
      const effects = listOf(count, (level) => (level % 2) * 10);
      const levels = listOf(Math.max(600, 8 * count), () =>
        Math.floor(random() * count),
      );
      const columns = [
        texts(
          "c",
          levels.map((level) => `c${level}`),
        ),
        numbers(
          "y",
          levels.map((level) => effects[level] + random()),
        ),
      ];
      const { model } = fitAll(columns, "mlp", { ...QUICK, maxEpochs: 6 });
      const [low, high, unseen] = predictRows(
        model,
        ["c2", "c3", "new"].map((c) => ({ c })),
      );
      expect(high - low).toBeGreaterThan(8);
      expect(Math.abs(unseen - 5.5)).toBeLessThan(3);
    },
  );
});
