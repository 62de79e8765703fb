import { loadTable } from "@gridfold/datasets";
import { sourcesOf, Study } from "@gridfold/learn";
import { findLabel, parseConfig } from "@gridfold/spec";
import { beforeAll, expect, test } from "vitest";
import { planExperiment } from "../src/plan-experiment.js";
import { useTables } from "./support/tables.js";

const { importTable, design } = useTables();

const cycle =
  (...values) =>
  (row) =>
    values[row % values.length];

let dataset;
beforeAll(async () => {
  dataset = await importTable(120, {
    x: (row) => (row * 37) % 101,
    mixed: cycle(
      "yes",
      "yes",
      "Yes",
      "YES",
      "yEs",
      "no",
      "No",
      "No",
      "NO",
      "nO",
    ),
    letter: cycle("a", "a", "A"),
    three: cycle("red", "Red", "green", "blue"),
    pair: cycle(1, 2),
    triple: cycle(1, 2, 3),
  });
});

async function classify(changes) {
  const config = parseConfig({
    name: "n",
    dataset: "d",
    features: ["x"],
    models: [{ type: "logistic" }],
    validation: { method: "stratified" },
    ...changes,
  });
  const { plan } = await planExperiment(config, dataset);
  const table = await loadTable(
    dataset,
    plan.selection,
    sourcesOf(plan).sources,
  );
  return { ...plan, marks: [...new Study(table, plan, config).target] };
}

test("labels that differ only in letter case are one class, with a note", async () => {
  const plan = await classify({ target: "mixed", positiveLabel: "YES" });
  expect(plan.classes).toEqual(["No", "yes"]);
  expect(plan.marks.slice(0, 10)).toEqual([1, 1, 1, 1, 1, 0, 0, 0, 0, 0]);
  expect(plan.warnings).toEqual([
    'Labels of "mixed" that differ only in letter case are one class: "No" includes "NO", "nO", "no"; "yes" includes "YES", "Yes", "yEs".',
  ]);
});

test("two labels that differ only in letter case stay two classes", async () => {
  const plan = await classify({ target: "letter", positiveLabel: "a" });
  expect(plan.classes).toEqual(["A", "a"]);
  expect(plan.marks.slice(0, 3)).toEqual([1, 1, 0]);
});

test.each([
  [["No", "yes"], "YES", 1],
  [["No", "yes"], "maybe", -1],
  [["A", "a"], "a", 1],
  [[1, 2], 2, 1],
])("among %j, %j is label %i", (classes, value, index) => {
  expect(findLabel(classes, value)).toBe(index);
});

test("spellings of one label count once among many classes too", async () => {
  const plan = await classify({ target: "three", metric: "logLoss" });
  expect(plan.classes).toEqual(["blue", "green", "Red"]);
  expect(plan.marks.slice(0, 4)).toEqual([2, 2, 1, 0]);
});

test("a regression on two values gets a remark, and one on three does not", async () => {
  const remarks = async (changes) =>
    (await design(dataset, { features: ["x"], ...changes })).warnings;
  expect(await remarks({ target: "pair" })).toEqual([
    expect.stringMatching(/only the values 1 and 2.*`positiveLabel: 2`/),
  ]);
  expect(await remarks({ target: "triple" })).toEqual([]);
  expect(
    await remarks({ target: "triple", where: [{ column: "triple", ne: 2 }] }),
  ).toEqual([expect.stringContaining("only the values 1 and 3")]);
});
