import { expect, test } from "vitest";
import { gridSize, parseConfig } from "../dist/index.js";

const configOf = (entry) =>
  parseConfig({
    name: "own",
    dataset: "d",
    target: "y",
    search: { method: "random" },
    models: [{ type: "custom", trainer: "xgb", ...entry }],
  });

test("an entry is named after its trainer, takes any parameters, and parses to itself", () => {
  const config = configOf({
    params: { lossType: "logistic", constructor: null },
    grid: { toString: [[1, 2], [1, 2], [2], null, "null"] },
  });
  expect(config.models[0]).toMatchObject({
    name: "xgb",
    grid: { toString: [[1, 2], [2], null, "null"] },
  });
  expect(parseConfig(config)).toEqual(config);
});

test.each([
  [{ min: 2, max: 8 }, 7],
  [{ min: -3, max: 3 }, 7],
  [{ min: 0, max: 1 }, Infinity],
  [{ min: 0, max: 1, whole: true }, 2],
  [{ min: 1, max: 100, log: true, whole: false }, Infinity],
  [{ min: 0.5, max: 8 }, Infinity],
  [{ min: 0, max: 2, step: 0.5 }, 5],
])("the range %j has %d values", (range, size) => {
  expect(gridSize(configOf({ grid: { p: range } }).models[0])).toBe(size);
});

test.each([
  [{ trainer: undefined }, "models[0].trainer: is required"],
  [{ trainer: "../x" }, "models[0].trainer: must start with a letter or digit"],
  [{ params: { "a b": 1 } }, "must start with a letter"],
  [{ params: JSON.parse('{"__proto__": 1}') }, "must start with a letter"],
  [
    { params: { p: { q: 1 } } },
    "models[0].params.p: must be a number, a text, true, false, null or a list of those.",
  ],
  [{ params: { p: "a\0" } }, "models[0].params.p: holds a character"],
  [{ grid: { p: 3 } }, "models[0].grid.p: must be a list of choices"],
  [
    { grid: { p: { min: 0.5, max: 3, whole: true } } },
    "models[0].grid.p.whole: needs whole numbers",
  ],
  [{ type: "tree" }, "models[0].trainer: unknown key"],
])("%j is refused", (entry, reason) => {
  expect(() => configOf(entry)).toThrow(reason);
});
