// A trainer's parameters may have any name, and be null or lists. They must survive being written and read.
import {
  formatValue,
  formatValues,
  readValues,
  SeenLogs,
  withLog,
} from "@gridfold/spec";
import fc from "fast-check";
import { expect, test } from "vitest";
import { compareSettings } from "../apps/dashboard/src/compare/differences.js";
import {
  configText,
  readYaml,
} from "../apps/dashboard/src/editor/config-text.js";
import { axisOf } from "../apps/dashboard/src/experiment/parameters/axis.js";

const seeded = { seed: 1, numRuns: 200 };
const plain = fc.oneof(
  fc.constantFrom(
    null,
    true,
    "null",
    "True",
    "007",
    "1e3",
    "a: b",
    "a:",
    "#",
    "~",
    "",
    "reg:squarederror",
  ),
  fc.string(),
  fc
    .double({ noNaN: true, noDefaultInfinity: true })
    .map((value) => value || 0),
);
const value = fc.oneof(plain, fc.array(plain, { maxLength: 3 }));

test("values are read back as they were written", () => {
  fc.assert(
    fc.property(fc.array(value), (values) => {
      expect(readValues(formatValues(values))).toEqual(values);
    }),
    seeded,
  );
  expect(["128,64", "", "null", null, [1, "a b"]].map(formatValue)).toEqual([
    "128,64",
    '""',
    '"null"',
    "null",
    '[1, "a b"]',
  ]);
});

test("a config's text keeps every parameter, even one named like a key of the config", () => {
  const name = fc.constantFrom(
    "name",
    "target",
    "features",
    "columns",
    "min",
    "params",
    "a.b",
  );
  const fixed = fc.dictionary(name, value, { minKeys: 1 });
  const searched = fc.dictionary(
    name,
    fc.array(value, { minLength: 1, maxLength: 3 }),
    { minKeys: 1 },
  );
  fc.assert(
    fc.property(fixed, searched, (params, grid) => {
      const config = { models: [{ type: "custom", params, grid }] };
      expect(readYaml(configText(config))).toEqual(config);
    }),
    seeded,
  );
});

test("an axis has one cell for equal lists, and keeps null apart from 0", () => {
  const axis = axisOf("layers", [[8], null, 10, [8], 0, [8, 4], 9]);
  expect(axis.cells).toEqual(["0", "9", "10", "[8]", "[8, 4]", "null"]);
  expect(axis.values.map((each) => axis.cellOf(each))).toEqual([
    3, 5, 2, 3, 0, 4, 1,
  ]);
});

test("a narrow range of negative numbers has cells that can be told apart", () => {
  const { cells } = axisOf(
    "shift",
    Array.from({ length: 40 }, (_, at) => -1 - at / 1000),
  );
  expect(new Set(cells).size).toBe(cells.length);
});

test("a comparison tells a list from a search, and one version of a trainer from another", () => {
  const experimentOf = (version, params, grid) => ({
    config: {
      models: [{ name: "m", type: "custom", trainer: "t", params, grid }],
    },
    trainers: [{ name: "t", version, library: "" }],
  });
  const settings = compareSettings([
    experimentOf("a", { layers: [8, 4], type: "x" }, {}),
    experimentOf("b", { type: "y" }, { layers: [8, 4] }),
  ]);
  expect(settings.filter(({ differs }) => differs)).toMatchObject([
    { key: "m: trainer", values: ["t a", "t b"] },
    { key: "m: layers", values: ["[8, 4]", "8, 4"] },
    { key: "m: params.type", values: ["x", "y"] },
  ]);
});

test("a log is new unless an earlier one differs only in its numbers", () => {
  const seen = new SeenLogs();
  const logs = ["got -1.5 at 0x7f3a", "got 20 at 0x55bc", "", "got nothing"];
  expect(logs.map((log) => seen.isNew(withLog("It failed.", log)))).toEqual([
    true,
    false,
    false,
    true,
  ]);
});
