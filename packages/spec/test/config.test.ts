import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { limits, parseConfig, parseTime, parseYaml } from "../src/index.js";

const minimal = {
  name: "n",
  dataset: "d",
  target: "y",
  models: [{ type: "tree" }],
};
const withModel = (model) => ({ models: [model] });

function issuesOf(changes) {
  try {
    parseConfig({ ...minimal, ...changes });
  } catch (error) {
    return error.issues.map(({ field, message }) => `${field}: ${message}`);
  }
  return [];
}

test("only name, dataset, target and models are required", () => {
  expect(parseConfig(minimal)).toEqual({
    ...minimal,
    models: [{ name: "tree", type: "tree", params: {}, grid: {} }],
    derived: [],
    where: [],
    missing: "impute",
    scaling: "none",
    task: "regression",
    metric: "rmse",
    priority: 0,
    seed: 1,
    cache: true,
    validation: { method: "kfold", testFraction: 0.2 },
    search: { method: "grid" },
    forecasts: [],
  });
});

test("a checked config can be checked again, unchanged", () => {
  const config = parseConfig({
    ...minimal,
    where: [{ geohash: "9Q" }],
    models: [
      {
        type: "forest",
        grid: {
          featureSubsetStrategy: ["0.5", 0.5, "1.0", "1"],
          maxDepth: [3, 3, 4],
        },
      },
    ],
  });
  expect(config.models[0].grid).toEqual({
    featureSubsetStrategy: [0.5, "all", "1"],
    maxDepth: [3, 4],
  });
  expect(parseConfig(JSON.parse(JSON.stringify(config)))).toEqual(config);
});

test.each([
  [{ target: undefined }, "target: is required: give text."],
  [{ featurs: [] }, 'featurs: unknown key. Did you mean "features"?'],
  [{ metric: "rsme" }, 'metric: cannot be "rsme". Did you mean "rmse"?'],
  [{ name: "a\0b" }, "name: holds a character that is not valid text."],
  [{ dataset: { files: ["a.csv"] } }, "Only `gridfold run` reads files."],
  [{ models: [] }, "models: must not be empty."],
  [
    { validation: { folds: 1 } },
    "validation.folds: must be at least 2, not 1.",
  ],
  [
    { validation: { testFraction: 1 } },
    "validation.testFraction: must be below 1, not 1.",
  ],
  [{ validation: { method: "column" } }, "validation.column: is required"],
  [
    { validation: { column: "fold" } },
    "validation.column: is not used by method kfold",
  ],
  [
    withModel({ type: "gbm" }),
    'models[0].type: cannot be "gbm". Did you mean "gbt"?',
  ],
  [withModel({}), 'models[0].type: is required. Choose from "linear"'],
  [
    withModel({ type: "gbt", grid: { max_depth: [1] } }),
    'models[0].grid.max_depth: unknown key. Did you mean "maxDepth"?',
  ],
  [
    withModel({ type: "gbt", grid: { maxDepth: [3, 31] } }),
    "models[0].grid.maxDepth[1]: must be at most 30, not 31.",
  ],
  [
    withModel({ type: "gbt", grid: { maxDepth: 3 } }),
    "models[0].grid.maxDepth: must be a list of choices",
  ],
  [
    withModel({ type: "gbt", grid: { maxDepth: [] } }),
    "models[0].grid.maxDepth: must not be empty.",
  ],
  [
    withModel({ type: "gbt", params: { maxIter: 2.5 } }),
    "models[0].params.maxIter: must be a whole number, not 2.5.",
  ],
  [
    withModel({ type: "linear", params: { regParam: "1" } }),
    'models[0].params.regParam: must be a number, not "1".',
  ],
  [
    withModel({
      type: "tree",
      params: { maxDepth: 1 },
      grid: { maxDepth: [2] },
    }),
    "models[0].grid.maxDepth: is also in `params`.",
  ],
  [
    withModel({ type: "forest", params: { featureSubsetStrategy: 1.5 } }),
    "featureSubsetStrategy: must be auto",
  ],
  [
    { models: [{ type: "tree" }, { type: "tree" }] },
    'models[1].name: Two entries are called "tree".',
  ],
  [{ where: [{ column: "x" }] }, "where[0]: tests nothing."],
  [
    { validation: { method: "time", gap: "a week" } },
    "validation.gap: must be a length of time",
  ],
  [
    { validation: { gap: "7d" } },
    "validation.gap: is only used by `method: time`.",
  ],
  [
    withModel({ type: "kernel", grid: { hDays: [0] } }),
    "models[0].grid.hDays[0]: must be above 0, not 0.",
  ],
  [
    { forecasts: [{ latitude: 95, longitude: 0, date: "2014-05-17" }] },
    "forecasts[0].latitude: must be at most 90, not 95.",
  ],
  [
    withModel({ type: "forest", grid: { featureSubsetStrategy: [0.5, 1] } }),
    "[1]: could mean all features or one",
  ],
  [{ where: [{ gt: 1 }] }, "where[0].column: is required"],
  [
    { where: [{ geohash: "hello" }] },
    "where[0].geohash[0]: must be 1 to 12 geohash characters",
  ],
  [{ where: [{ geohash: [null] }] }, "where[0].geohash[0]: must be"],
  [
    {
      derived: [
        { name: "d", type: "daysSince", column: "t", date: "2014-02-30" },
      ],
    },
    "derived[0].date: must be a calendar date",
  ],
  [
    { derived: [{ name: "d", type: "sin", column: "t", period: "yaer" }] },
    'derived[0].period: cannot be "yaer". Did you mean "year"?',
  ],
  [JSON.parse('{"__proto__": {"seed": 2}}'), "__proto__: unknown key."],
])("%j is refused with its field and cure", (changes, message) => {
  expect(issuesOf(changes)).toEqual([expect.stringContaining(message)]);
});

test("a grid of 10^12 points is refused without being expanded", () => {
  const values = Array.from({ length: 10_000 }, (_, index) => index + 1);
  const grid = {
    maxIter: values,
    minInstancesPerNode: values,
    minInfoGain: values,
  };
  expect(issuesOf(withModel({ type: "gbt", grid }))).toEqual([
    expect.stringContaining("1,000,000,000,000 candidates"),
  ]);
});

test("deep nesting is refused", () => {
  expect(
    issuesOf({ seed: JSON.parse(`${"[".repeat(5000)}${"]".repeat(5000)}`) }),
  ).toEqual([expect.stringContaining("at most 16 levels")]);
});

describe("a config file", () => {
  const text = "name: Borås €\ndate: 2014-05-17\nrate: 1e-3\nlist:\n  - 1\n";
  const expected = {
    name: "Borås €",
    date: "2014-05-17",
    rate: 0.001,
    list: [1],
  };
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");

  test.each([
    ["UTF-8", Buffer.from(text)],
    [
      "a byte-order mark and CRLF",
      Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
    ],
    ["CR alone", Buffer.from(text.replaceAll("\n", "\r"))],
    ["UTF-16", utf16],
    ["UTF-16, big-endian", Buffer.from(utf16).swap16()],
    ["UTF-16 with no mark", utf16.subarray(2)],
    ["Windows-1252", Buffer.from(text.replace("€", "\x80"), "latin1")],
    ["JSON with tabs", Buffer.from(JSON.stringify(expected, null, "\t"))],
  ])("reads the same in %s", (_, bytes) => {
    expect(parseYaml(bytes, "c.yaml")).toEqual(expected);
  });

  test("keeps the spelling of names and codes that look like numbers", () => {
    const yaml =
      "{name: 1.10, features: [2013, true], where: [{eq: 01001099999, geohash: 9e1}], groupBy: [{geohash: 4}], hours: [04]}";
    expect(parseYaml(Buffer.from(yaml), "c.yaml")).toEqual({
      name: "1.10",
      features: ["2013", "true"],
      where: [{ eq: "01001099999", geohash: "9e1" }],
      groupBy: [{ geohash: 4 }],
      hours: [4],
    });
  });

  test.each([
    ["a: 1\na: 2", /c\.yaml is not valid.*unique at line 2/],
    ["a: [1\nb: 2", /c\.yaml is not valid.*line 2/],
    [
      `a: &a [${Array(20).fill(1).join()}]\nb: &b [${Array(20).fill("*a").join()}]\nc: [${Array(20).fill("*b").join()}]`,
      /alias/,
    ],
    ["[".repeat(100_000), /c\.yaml is not valid/],
  ])("that is broken is refused (%#)", (yaml, message) => {
    expect(() => parseYaml(Buffer.from(yaml), "c.yaml")).toThrow(message);
  });
});

test("times are UTC unless they say otherwise, and never guessed", () => {
  const noon = Date.UTC(2014, 4, 17, 12);
  const good = [
    "2014-05-17 12:00",
    "2014-05-17T12:00:00Z",
    "2014-05-17T14:00:00+02",
    "2014-05-17T14:00:00.000+0200",
  ];
  expect(good.map(parseTime)).toEqual(good.map(() => noon));
  const bad = [
    "05/06/2014",
    "2014-02-30",
    "2014-05-17T25:00",
    "1400328000",
    "",
  ];
  expect(bad.map(parseTime)).toEqual(bad.map(() => NaN));
});

test("docs/limits.md states every limit", () => {
  const page = readFileSync(
    new URL("../../../docs/limits.md", import.meta.url),
    "utf8",
  );
  const stated = Object.fromEntries(
    [...page.matchAll(/\| +([\d,]+)( MiB| GiB)? +\| `(\w+)` +\|$/gm)].map(
      ([, figure, unit, key]) => [
        key,
        Number(figure.replaceAll(",", "")) *
          ({ " MiB": 2 ** 20, " GiB": 2 ** 30 }[unit] ?? 1),
      ],
    ),
  );
  expect(stated).toEqual(limits);
});

test.each([
  ["gbt", "n_estimators", "maxIter"],
  ["forest", "n_estimators", "numTrees"],
  ["linear", "alpha", "regParam"],
])("%s's %s points to %s", (type, theirs, ours) => {
  expect(() =>
    parseConfig({
      name: "a",
      dataset: "a",
      target: "y",
      models: [{ type, params: { [theirs]: 1 } }],
    }),
  ).toThrow(`Did you mean "${ours}"?`);
});
