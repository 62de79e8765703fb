import { parseConfig } from "@gridfold/spec";
import { beforeAll, expect, test } from "vitest";
import { planExperiment } from "../src/plan-experiment.js";
import { useTables } from "./support/tables.js";

const { importTable, design } = useTables();

let weather;
let towns;
beforeAll(async () => {
  weather = await importTable(
    60,
    {
      number: (row) => row % 4,
      dom: (row) => 10 + (row % 20),
      TT: (row) => row % 7,
      FF: (row) => row % 5,
      mark: (row) => row % 2,
      place: (row) => `s${row % 4}`,
      when: (row) => `2024-01-${10 + (row % 20)}`,
      printed: (row) => `2025-01-${10 + (row % 3)}`,
      warmth: (row) => row % 7,
      wind: (row) => row % 5,
    },
    {
      mark: { isFlag: true },
      place: { madeFrom: ["number"] },
      when: { madeFrom: ["dom"] },
      warmth: { madeFrom: ["TT"] },
      wind: { madeFrom: ["FF"] },
    },
  );
  towns = await importTable(3000, {
    town: (row) => `t${row % 990}`,
    street: (row) => (row % 7 ? `s${row % 300}` : ""),
    person: (row) => `p${row % 2000}`,
    x: (row) => row % 11,
    y: (row) => (row % 990) / 100 + (row % 300) / 30,
  });
});

test.each([
  [{ target: "warmth" }, ["dom", "FF", "place"]],
  [{ target: "TT" }, ["dom", "FF", "place"]],
  [
    {
      target: "squared",
      derived: [{ name: "squared", type: "power", column: "TT", exponent: 2 }],
    },
    ["dom", "FF", "place"],
  ],
  [
    {
      target: "TT",
      derived: [{ name: "logged", type: "log", column: "warmth" }],
    },
    ["dom", "FF", "place"],
  ],
  [
    { target: "TT", validation: { method: "group", column: "place" } },
    ["dom", "FF"],
  ],
  [
    { target: "TT", validation: { method: "group", column: "number" } },
    ["dom", "FF"],
  ],
])(
  "%j uses nothing that restates its target, and one of each other pair",
  async (changes, features) => {
    expect((await design(weather, changes)).features).toEqual(features);
  },
);

test("a named feature that restates the target is warned of", async () => {
  const { warnings } = await design(weather, {
    target: "warmth",
    features: ["TT", "FF"],
  });
  expect(warnings).toEqual([
    expect.stringMatching(/^The feature "TT" and the target "warmth"/),
  ]);
});

test("the time that the import added is the dataset's time", async () => {
  const { foldColumn } = await design(weather, {
    target: "TT",
    validation: { method: "time" },
  });
  expect(foldColumn).toBe("when");
});

test.each([
  [{ models: [{ type: "tree" }] }, ["town", "street", "x"]],
  [{ models: [{ type: "tree" }], missing: "drop" }, ["town", "x"]],
  [{ models: [{ type: "linear" }], validation: { folds: 100 } }, ["town", "x"]],
])(
  "%j keeps the categories of many levels that it has room for",
  async (changes, features) => {
    const config = parseConfig({
      name: "n",
      dataset: "d",
      target: "y",
      ...changes,
    });
    const { plan } = await planExperiment(config, towns);
    expect(plan.features.map(({ name }) => name)).toEqual(features);
    expect(plan.rows.used).toBe(3000);
  },
);

test.each([
  ["regression", (row) => (row % 400) % 5],
  ["classification", (row) => ((row % 400) % 5 < 2 ? "Yes" : "no")],
])(
  "in a %s, a category of many levels needs a sign of an effect",
  async (task, y) => {
    const dataset = await importTable(2400, {
      town: (row) => `t${row % 400}`,
      agent: (row) => `a${Math.floor(Math.abs(Math.sin(row) * 1e6)) % 400}`,
      y,
    });
    const { features, warnings } = await design(dataset, {
      task,
      models: [{ type: "tree" }],
    });
    expect(features).toEqual(["town"]);
    expect(warnings.join()).toContain("with no sign of an effect");
  },
);
