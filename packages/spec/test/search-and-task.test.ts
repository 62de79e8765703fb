import { expect, test } from "vitest";
import { z } from "zod";
import { experimentConfig, parseConfig, upgradeConfig } from "../src/index.js";

const parsed = (changes) =>
  parseConfig({
    name: "n",
    dataset: "d",
    target: "y",
    models: [{ type: "tree" }],
    ...changes,
  });
const sampled = (grid) => ({
  search: { method: "random" },
  models: [{ type: "gbt", grid }],
});

test("halving starts with fewer trees unless told otherwise, and a stored config keeps what it had", () => {
  const search = { method: "halving" };
  expect([
    parsed({ search }).search.resource,
    parsed({ search: { ...search, resource: "rows" } }).search.resource,
    upgradeConfig({ ...parsed({}), search }).search.resource,
  ]).toEqual(["trees", "rows", undefined]);
});

test.each([
  [{}, "regression", "rmse"],
  [{ task: "classification" }, "classification", "areaUnderROC"],
  [
    {
      models: [{ type: "forest", task: "classification" }, { type: "linear" }],
    },
    "classification",
    "areaUnderROC",
  ],
  [{ models: [{ type: "logistic" }], metric: "mse" }, "classification", "mse"],
  [{ metric: "logLoss" }, "classification", "logLoss"],
  [{ positiveLabel: "rain" }, "classification", "areaUnderROC"],
  [
    {
      ...sampled({ maxDepth: { min: 1, max: 9, log: true } }),
      validation: { repeats: 2 },
    },
    "regression",
    "rmse",
  ],
])("%j is a %s by %s, and parses again to itself", (changes, task, metric) => {
  const config = parsed(changes);
  expect(config).toMatchObject({ task, metric });
  expect(parseConfig(JSON.parse(JSON.stringify(config)))).toEqual(config);
});

test.each([
  [
    { task: "regression", models: [{ type: "logistic" }] },
    "models[0].type: logistic makes this a classification, but task makes it a regression.",
  ],
  [
    { metric: "accuracy", models: [{ type: "tree", task: "regression" }] },
    "metric: accuracy makes this a classification, but models[0].task",
  ],
  [
    { task: "classification", models: [{ type: "kernel" }] },
    "models[0].type: A kernel predicts a measured quantity",
  ],
  [
    {
      task: "classification",
      forecasts: [{ latitude: 0, longitude: 0, date: "2020-01-01" }],
    },
    "forecasts: A forecast is of a measured quantity",
  ],
  [
    { task: "classification", ...sampled({ lossType: ["absolute"] }) },
    "grid.lossType: cannot be absolute in a classification",
  ],
  [
    { models: [{ type: "gbt", params: { lossType: "logistic" } }] },
    "params.lossType: cannot be logistic in a regression",
  ],
  [{ search: { trials: 5 } }, "search.trials: is not used by method grid"],
  [
    { search: { method: "tpe", trials: 5000 } },
    "search.trials: must be at most 2,000 for tpe",
  ],
  [
    { search: { method: "random", factor: 2 } },
    "search.factor: is only used by `method: halving`",
  ],
  [
    { ...sampled({ maxDepth: { min: 1, max: 9 } }), search: {} },
    "grid.maxDepth: is a range, and method grid needs a list. List the values, or set",
  ],
  [
    sampled({ maxDepth: { min: 1, max: 31 } }),
    "grid.maxDepth.max: must be at most 30, not 31.",
  ],
  [
    sampled({ maxDepth: { min: 1.5, max: 3 } }),
    "grid.maxDepth.min: must be a whole number",
  ],
  [
    sampled({ maxDepth: { min: 1, max: 3, step: 0.5 } }),
    "grid.maxDepth.step: must be a whole number",
  ],
  [
    sampled({ maxDepth: { min: 1, max: 3, step: 5 } }),
    "grid.maxDepth.step: is wider than the range",
  ],
  [
    sampled({ maxDepth: { min: 3, max: 3 } }),
    "grid.maxDepth.max: must be above min",
  ],
  [sampled({ maxDepth: { min: 3 } }), "grid.maxDepth.max: is required"],
  [
    sampled({ maxDepth: { min: 1, max: 3, logg: true } }),
    'grid.maxDepth.logg: unknown key. Did you mean "log"?',
  ],
  [
    sampled({ regLambda: { min: 0, max: 3, log: true } }),
    "grid.regLambda.min: must be above 0 with `log: true`",
  ],
  [
    sampled({ regLambda: { min: 1, max: 3, log: true, step: 1 } }),
    "grid.regLambda.step: cannot go with",
  ],
  [
    sampled({ regLambda: { min: 1, max: 1 + 1e-15 } }),
    "too close to tell apart",
  ],
  [
    sampled({ lossType: { min: 1, max: 3 } }),
    "grid.lossType: must be a list of choices",
  ],
  [
    { validation: { method: "time", repeats: 2 } },
    "validation.repeats: is not used by method time",
  ],
  [
    { validation: { folds: 20, repeats: 6 } },
    "validation.repeats: makes 120 folds in all",
  ],
])("%j is refused with its field and cure", (changes, message) => {
  expect(() => parsed(changes)).toThrow(message);
});

test("a config that an earlier version stored is upgraded to what it parses to", () => {
  const { task: _task, priority: _priority, ...stored } = parsed({});
  expect(upgradeConfig(stored)).toEqual(parsed({}));
});

test("the JSON Schema describes every key of the config, its search, its validation and its entries", () => {
  const { properties } = z.toJSONSchema(experimentConfig, {
    io: "input",
    unrepresentable: "any",
  });
  const entries = properties.models.anyOf
    .find(({ items }) => items)
    .items.oneOf.map((entry) => entry.properties);
  const groups = [
    properties,
    properties.search.properties,
    properties.validation.properties,
    ...entries,
    ...entries.map(({ grid }) => grid.properties ?? {}),
  ];
  const bare = groups
    .flatMap(Object.entries)
    .filter(
      ([, { description }]) =>
        !description || description.includes("undefined"),
    );
  expect(bare).toEqual([]);
});
