import { expect, test } from "vitest";
import { checkConfig } from "../src/index.js";

const check = (keys) =>
  checkConfig({ name: "n", dataset: "d", target: "y", ...keys });

const members = [{ type: "linear" }, { type: "boost" }];
const ofFolds = { type: "ensemble", params: { foldModels: true } };

test("`models: auto` leaves open what the data must decide, and checks to itself", () => {
  const config = check({ models: "auto" });
  expect(config).toMatchObject({ effort: "standard" });
  expect([config.validation, config.search, config.derived]).toEqual([
    {},
    {},
    undefined,
  ]);
  expect(checkConfig(JSON.parse(JSON.stringify(config)))).toEqual(config);
});

test("an entry keeps `logTarget` and `extraFeatures`", () => {
  const entry = { type: "boost", logTarget: true, extraFeatures: 4 };
  const config = check({ models: [entry] });
  expect(config.models[0]).toMatchObject(entry);
  expect(checkConfig(config)).toEqual(config);
});

test.each([
  [
    { models: members, effort: "best" },
    /^effort: is only used with `models: auto`/,
  ],
  [{ models: members, exclude: ["x"] }, /^exclude: is only used with/],
  [{ models: "Auto" }, /^models: must be a list, or auto, not "Auto"/],
  [{ models: "auto", effort: "fast" }, /^effort: .*quick/],
  [
    { models: "auto", search: { trials: 5 } },
    /^search\.trials: cannot be used with `models: auto`/,
  ],
  [
    { models: "auto", features: ["a"], exclude: ["b"] },
    /^exclude: cannot be used with `features`/,
  ],
  [
    { models: "auto", validation: { method: "kfold", gap: 3 } },
    /^validation\.gap/,
  ],
  [
    { models: "auto", task: "regression", metric: "f1" },
    /^metric: f1 makes this a classification/,
  ],
  [
    { models: [{ type: "ensemble" }, members[0]] },
    /^models\[0\]: .*there is only one/,
  ],
  [{ models: [ofFolds] }, /^models\[0\]: .*there are none/],
  [
    { models: [ofFolds, { ...ofFolds, name: "b" }, ...members] },
    /^models\[1\]: .*only one ensemble/,
  ],
  [
    { models: [{ type: "ensemble", grid: { picks: [5, 9] } }, ...members] },
    /^models\[0\]\.grid: /,
  ],
  [
    { models: [{ ...ofFolds, logTarget: true }, ...members] },
    /^models\[0\]\.logTarget: cannot be used on an ensemble/,
  ],
  [
    { models: [{ type: "kernel", extraFeatures: 2 }] },
    /^models\[0\]\.extraFeatures: cannot be used on a kernel/,
  ],
  [
    { models: [{ type: "logistic", logTarget: true }] },
    /^models\[0\]\.logTarget: is for a target of numbers/,
  ],
  [
    { models: [...members, ofFolds], validation: { method: "time" } },
    /^models\[2\]\.params\.foldModels: cannot be used with time validation/,
  ],
  [
    { models: [ofFolds, ...members], validation: { method: "holdout" } },
    /foldModels: cannot be used with holdout validation/,
  ],
  [
    {
      models: [ofFolds, ...members],
      forecasts: [{ latitude: 58, longitude: 15, date: "2020-01-01" }],
    },
    /foldModels: cannot be used with `forecasts`/,
  ],
])("%j is refused", (keys, message) => {
  expect(() => check(keys)).toThrow(message);
});
