import { beforeAll, expect, test } from "vitest";
import { useStored } from "../../datasets/test/stored-fixture.js";
import { linesOf, planOf } from "./support/planned.js";

const storedFrom = useStored();
const TREE = [{ type: "tree" }];

let dataset;
beforeAll(async () => {
  dataset = await storedFrom(
    linesOf(1212, {
      x: (row) => (row * 37) % 101,
      species: (row) => ["wren", "Owl", "kite"][row % 3],
      answer: (row) => ["maybe", "surely"][row % 2],
      code: (row) => [10, 2, -1][row % 3],
      hundred: (row) => `c${row % 100}`,
      tooMany: (row) => `c${row % 101}`,
      serial: (row) => row,
      amount: (row) => (row % 2 ? "a lot" : row % 20),
    }),
    { types: { text: ["amount"] } },
  );
});

const planWith = (keys) =>
  planOf(dataset, { features: ["x"], models: TREE, ...keys });

test.each([
  [{ target: "species" }, "logLoss", ["kite", "Owl", "wren"]],
  [{ target: "species", metric: "f1" }, "f1", ["kite", "Owl", "wren"]],
  [{ target: "answer" }, "areaUnderROC", ["maybe", "surely"]],
  [{ target: "code", task: "classification" }, "logLoss", [-1, 2, 10]],
  [{ target: "code" }, "rmse", undefined],
])("%j is ranked by %s", async (keys, metric, classes) => {
  const { config, plan } = await planWith(keys);
  expect(plan.classes).toEqual(classes);
  expect(config).toMatchObject({
    metric,
    task: classes ? "classification" : "regression",
  });
});

test("a target may have 100 classes", async () => {
  const { plan } = await planWith({ target: "hundred" });
  expect(plan.classes).toHaveLength(100);
});

test.each([
  [{ target: "tooMany" }, /has 101 labels.*at most 100 classes/],
  [
    { target: "serial", task: "classification" },
    /more than 1,000 values.*or a regression/,
  ],
  [{ target: "amount" }, 'Most of its values are numbers, but not "a lot"'],
  [
    { target: "species", task: "regression" },
    "holds text, and this is a regression",
  ],
  [
    { target: "species", models: [{ type: "gbt" }] },
    "gbt takes two classes, and the target has 3",
  ],
  [
    { target: "species", models: [{ type: "linear" }] },
    "linear takes two classes",
  ],
  [{ target: "species", models: [{ type: "kernel" }] }, "cannot classify"],
  [
    { target: "species", metric: "areaUnderROC" },
    "areaUnderROC is for two classes",
  ],
  [{ target: "species", positiveLabel: "Owl" }, "is for two classes"],
])("%j is refused", async (keys, message) => {
  await expect(planWith(keys)).rejects.toThrow(message);
});
