// What `models: auto` makes of a table. Which members it fits is tested with the portfolio.
import { checkConfig, EFFORTS, parseConfig } from "@gridfold/spec";
import { describe, expect, test } from "vitest";
import { planExperiment } from "../src/plan-experiment.js";
import { propose } from "../src/propose/propose.js";
import { planOf } from "./support/planned.js";
import { useTables } from "./support/tables.js";

const { importTable } = useTables();

const noise = (row) => ((row * 7919) % 1009) / 10 + 0.05;
const x = (row) => ((row * 104_729) % 997) / 7;
const cycle =
  (...values) =>
  (row) =>
    values[row % values.length];
const day = (row) =>
  new Date(Date.UTC(2021, 0, 1 + row)).toISOString().slice(0, 10);

const stations = (count) => ({
  station: (row) => `s${row % count}`,
  latitude: (row) => 55 + (row % count) / 3,
  longitude: (row) => 12 + ((row % count) % 5) / 2,
  time: (row) => day(5 * Math.floor(row / count)),
  y: noise,
});

const TABLES = {
  amounts: { id: (row) => row + 1, x, same: () => 4, date: day, y: noise },
  "two labels": { x, y: cycle("no", "no", "yes") },
  "many labels": { x, shade: cycle("a", "b"), y: cycle("p", "q", "r") },
  "many stations": stations(12),
  "few stations": stations(2),
};

const imported = new Map();
function tableOf(name) {
  if (!imported.has(name)) imported.set(name, importTable(240, TABLES[name]));
  return imported.get(name);
}

async function auto(dataset, keys = {}) {
  const planned = await planOf(await dataset, { models: "auto", ...keys });
  const choice = (key) =>
    planned.plan.auto.choices.find((each) => each.key === key)?.text;
  return { ...planned, choice };
}

describe.each(Object.keys(TABLES))("a table of %s", (name) => {
  test("gets the task, features and validation that init proposes", async () => {
    const { config, plan } = await auto(tableOf(name));
    const { keys, plan: first } = await propose(await tableOf(name), "y");
    const proposed = Object.fromEntries(keys);
    expect(config).toMatchObject({
      task: proposed.task,
      metric: proposed.metric,
      features: proposed.features,
      derived: proposed.derived ?? [],
      validation: { method: proposed.validation.method, testFraction: 0 },
    });
    expect([plan.foldColumn, plan.classes]).toEqual([
      first.foldColumn,
      first.classes,
    ]);
  });

  test("has one problem and one set of folds at every effort", async () => {
    const seen = [];
    for (const effort of EFFORTS) {
      const { config, plan } = await auto(tableOf(name), { effort });
      const { work: _, warnings: _w, shape: _s, auto: chosen, ...rest } = plan;
      expect(chosen.effort).toBe(effort);
      seen.push({ config: { ...config, models: null }, plan: rest });
    }
    expect(seen).toEqual(EFFORTS.map(() => seen[0]));
  });

  test("becomes an ordinary config, which plans to the same", async () => {
    const { config, plan } = await auto(tableOf(name), { effort: "quick" });
    const stored = JSON.parse(JSON.stringify(config));
    expect(parseConfig(stored)).toEqual(config);
    const again = await planExperiment(
      checkConfig(stored),
      await tableOf(name),
    );
    const { features, rows, folds, shape, work } = plan;
    expect(again.plan).toMatchObject({ features, rows, folds, shape, work });
  });
});

test("it says what it chose, and what it left out", async () => {
  const { choice } = await auto(tableOf("amounts"));
  expect(choice("task")).toBe('Regression: "y" holds numbers.');
  expect(choice("features")).toMatch(
    /"x", .* Left out: "id" \(only counting the rows\); "same" \(constant\)\.$/,
  );
  expect(choice("derived")).toContain('made from "date"');
  expect(choice("validation")).toMatch(/folds of shuffled rows.*"date"/);
  expect((await auto(tableOf("two labels"))).choice("task")).toContain(
    '"yes" counts as positive',
  );
});

test("fold models stand in for a refit only where the folds learn from every row", async () => {
  const usesFoldModels = async (name, keys) =>
    (await auto(tableOf(name), keys)).config.models[0].params.foldModels;
  expect([
    await usesFoldModels("amounts"),
    await usesFoldModels("many stations"),
    await usesFoldModels("few stations"),
    await usesFoldModels("amounts", { validation: { method: "holdout" } }),
  ]).toEqual([true, true, false, false]);
});

describe("a key that is stated", () => {
  test("is kept", async () => {
    const stated = {
      features: ["id", "x"],
      metric: "mae",
      seed: 7,
      missing: "drop",
      where: [{ column: "x", gt: 10 }],
      validation: { folds: 4, testFraction: 0.25 },
      search: { maxSeconds: 30 },
    };
    const { config, plan, choice } = await auto(tableOf("amounts"), stated);
    expect(config).toMatchObject({ ...stated, derived: [] });
    expect(plan.folds).toHaveLength(4);
    expect(plan.rows.used).toBeLessThan(240);
    // The delivered model must learn from the test rows too.
    expect(config.refitOnAllRows).toBe(true);
    expect(choice("metric")).toBe("MAE, as asked.");
  });

  test("decides the task", async () => {
    const table = importTable(90, { x, y: cycle(1, 2, 3) });
    expect((await auto(table)).choice("task")).toContain("taken for amounts");
    for (const keys of [{ task: "classification" }, { metric: "accuracy" }]) {
      expect((await auto(table, keys)).plan.classes).toEqual([1, 2, 3]);
    }
    const two = importTable(90, { x, y: cycle(3, 8) });
    expect((await auto(two)).plan.classes).toEqual([3, 8]);
    expect((await auto(two, { positiveLabel: 3 })).plan.classes).toEqual([
      8, 3,
    ]);
    expect(
      (await auto(two, { task: "regression" })).plan.classes,
    ).toBeUndefined();
  });

  test("may name only a column, whose type tells groups from times", async () => {
    const table = importTable(120, {
      x,
      shop: (row) => `s${row % 9}`,
      date: day,
      y: noise,
    });
    const by = async (column) =>
      (await auto(table, { validation: { column } })).config;
    expect((await by("date")).validation.method).toBe("time");
    const grouped = await by("shop");
    expect(grouped.validation.method).toBe("group");
    expect(grouped.features).not.toContain("shop");
  });

  test("`exclude` takes with it what is made from the column", async () => {
    const { config, choice } = await auto(tableOf("amounts"), {
      exclude: ["DATE"],
    });
    expect([config.features, config.derived]).toEqual([["x"], []]);
    expect(choice("features")).toContain('"date" (as asked)');
  });

  test("a weight is no feature", async () => {
    const table = importTable(90, { x, w: cycle(1, 2, 5), y: noise });
    const { plan, config } = await auto(table, { weight: "w" });
    expect([plan.weight, config.features]).toEqual(["w", ["x"]]);
  });
});

test("a rare class gets fewer folds, and copied rows stay together", async () => {
  const rare = importTable(60, { x, y: (row) => (row < 3 ? "yes" : "no") });
  expect((await auto(rare)).plan.folds).toHaveLength(3);
  const copied = importTable(300, {
    x: (row) => x(row % 100),
    z: (row) => noise(3 * (row % 100) + 1),
    y: (row) => noise(row % 100),
  });
  const { config, choice } = await auto(copied);
  expect(config.validation.keepCopiesTogether).toBe(true);
  expect(choice("validation")).toContain("Copies of a row stay in one fold");
});

test.each([
  [{ x, y: () => 3 }, {}, /^target: "y" has the same value in all 40 rows/],
  [{ x, y: (row) => (row < 3 ? row : "") }, {}, /a value in only 3 rows/],
  [{ x, y: (row) => (row ? "a" : "b") }, {}, /"y" is "b" in only 1 row/],
  [{ x, y: (row) => `name${row}` }, {}, /"y" has 40 labels/],
  [{ y: noise }, {}, /No column is left to predict it from/],
  [{ x, y: noise }, { exclude: ["x"] }, /No column is left.*as asked: "x"/],
  [{ x, y: noise }, { exclude: ["xx"] }, /^exclude\[0\]: .*Did you mean "x"/],
  [{ x, y: cycle("a", "b") }, { task: "regression" }, /"y" holds text/],
])("what cannot be learned is refused: %#", async (cells, keys, message) => {
  await expect(auto(importTable(40, cells), keys)).rejects.toThrow(message);
});

test("`logTarget` needs every target in use to be above 0", async () => {
  const table = await importTable(40, { x, y: (row) => row - 1 });
  const models = [{ type: "linear" }, { type: "boost", logTarget: true }];
  await expect(planOf(table, { models })).rejects.toThrow(
    'models[1].logTarget: needs every target to be above 0, and "y" is not in 2 rows (down to -1).',
  );
  const where = [{ column: "y", gt: 0 }];
  const { config } = await planOf(table, { models, where });
  expect(config.models[1].logTarget).toBe(true);
  const labels = await tableOf("two labels");
  await expect(planOf(labels, { models })).rejects.toThrow(
    /^models\[1\]\.logTarget: is for a target of numbers/,
  );
});
