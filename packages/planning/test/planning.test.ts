// From a file to a plan, and on to the scores, without a server.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { importFiles, loadTable } from "@gridfold/datasets";
import {
  describeModel,
  refit,
  scoreFold,
  sourcesOf,
  Study,
} from "@gridfold/learn";
import { parseConfig, parseYaml } from "@gridfold/spec";
import { afterAll, beforeAll, expect, test } from "vitest";
import { outsideData } from "../../../test/support/needs.js";
import { planExperiment, viewPlan } from "../src/plan-experiment.js";

const folder = mkdtempSync(path.join(os.tmpdir(), "gridfold-planning-"));
afterAll(() => rmSync(folder, { recursive: true }));

async function importFile(file) {
  const name = path.basename(file);
  const outputPath = path.join(folder, `${name}.parquet`);
  const { rows, columns } = await importFiles({
    files: [{ path: file, name }],
    options: {},
    outputPath,
    scratchDir: mkdtempSync(path.join(folder, "scratch-")),
  });
  return { path: outputPath, rows, columns };
}

const CELLS = {
  x: (row) => (row * 37) % 101,
  station: (row) => `s${row % 9}`,
  latitude: (row) => 50 + (row % 9),
  longitude: (row) => 10 + (row % 9),
  bit: (row) => Number(row % 4 > 0),
  flag: (row) => row % 4 > 0,
  answer: (row) => (row % 4 > 0 ? "Yes" : "No"),
  sky: (row) => (row % 4 > 0 ? "rain" : "no rain"),
  mail: (row) => (row % 4 > 0 ? "normal" : "junk"),
  sign: (row) => (row % 4 > 0 ? 1 : -1),
  rare: (row) => Number(row < 2),
  ["__proto__"]: (row) => (row % 3 > 0 ? "<script>" : '=1+1 x";--'),
};

let dataset;
beforeAll(async () => {
  const lines = Array.from({ length: 120 }, (_, row) =>
    Object.values(CELLS)
      .map((cell) =>
        String(cell(row)).replace(
          /.*".*/,
          (text) => `"${text.replaceAll('"', '""')}"`,
        ),
      )
      .join(),
  );
  const file = path.join(folder, "labels.csv");
  writeFileSync(file, [Object.keys(CELLS).join(), ...lines].join("\n"));
  dataset = await importFile(file);
});

async function plan(changes, data = dataset) {
  const config = parseConfig({
    name: "n",
    target: "bit",
    features: ["x"],
    models: [{ type: "logistic" }],
    ...changes,
    dataset: "d",
  });
  const planned = await planExperiment(config, data);
  const open = async () =>
    new Study(
      await loadTable(
        data,
        planned.plan.selection,
        sourcesOf(planned.plan).sources,
      ),
      planned.plan,
      config,
    );
  return { ...planned, open };
}

test.each([
  [{ target: "bit" }, [0, 1], 90],
  [{ target: "flag" }, [false, true], 90],
  [{ target: "flag", positiveLabel: "no" }, [true, false], 30],
  [{ target: "answer" }, ["No", "Yes"], 90],
  [{ target: "sky" }, ["no rain", "rain"], 90],
  [{ target: "mail" }, ["normal", "junk"], 30],
  [{ target: "mail", positiveLabel: "Normal" }, ["junk", "normal"], 90],
  [{ target: "sign", positiveLabel: 1 }, [-1, 1], 90],
  [{ target: "__proto__" }, ["<script>", '=1+1 x";--'], 40],
])("%j has the classes %j", async (changes, classes, positives) => {
  const planned = await plan(changes);
  expect(viewPlan(planned).classes).toEqual(classes);
  expect((await planned.open()).target.reduce((sum, mark) => sum + mark)).toBe(
    positives,
  );
});

test.each([
  [
    { target: "station" },
    "areaUnderROC is for two classes, and the target has 9 classes",
  ],
  [{ target: "sign" }, "name the positive one, as in `positiveLabel: 1`"],
  [
    { target: "mail", positiveLabel: "spam" },
    'positiveLabel: cannot be "spam". The target\'s labels are "junk" and "normal".',
  ],
  [
    { where: [{ column: "bit", eq: 1 }] },
    'Every row of "bit" that is used has the label 1',
  ],
  [
    { target: "rare" },
    "Only 2 rows have the label 1, so a fold would have only one class",
  ],
  [
    { target: "rare", validation: { method: "stratified" } },
    "Only 2 rows have the label 1",
  ],
  [
    {
      validation: { folds: 100 },
      target: "latitude",
      models: [{ type: "tree" }],
    },
    "more folds (100) than training rows (96)",
  ],
  [
    { validation: { method: "group", folds: 9 } },
    "need 10 groups, and the rows have only 9",
  ],
  [{ where: [{ column: "x", gt: 1000 }] }, "No rows are left to train on"],
])("%j is refused, naming the cause", async (changes, message) => {
  await expect(plan(changes)).rejects.toThrow(message);
});

test.each([
  [
    {
      target: "mail",
      validation: { method: "stratified", folds: 7, repeats: 2 },
    },
    14,
  ],
  [
    {
      target: "latitude",
      models: [{ type: "tree" }],
      validation: { method: "stratified", folds: 7 },
    },
    7,
  ],
  [{ validation: { method: "group", repeats: 3 } }, 9],
])("the plan of %j has the folds that workers deal", async (changes, count) => {
  const planned = await plan(changes);
  const study = await planned.open();
  const dealt = Array.from({ length: count }, (_, fold) => {
    const { partition, split } = study.foldAt(fold);
    return {
      trainRows: partition.rowsOf(split.train).length,
      validationRows: partition.rowsOf(split.scored).length,
    };
  });
  expect(planned.plan.folds).toMatchObject(dealt);
});

test("halving says what each entry has too few of, and is silent about one that it can halve", async () => {
  const grid = { maxDepth: [1, 2, 3, 4, 5, 6] };
  const {
    plan: { warnings },
  } = await plan({
    target: "latitude",
    search: { method: "halving" },
    models: [
      { type: "tree", grid },
      { type: "forest", params: { numTrees: 2 }, grid },
      { type: "gbt", grid },
    ],
  });
  expect(warnings).toEqual([
    expect.stringMatching(/too few rows .* "tree"/),
    expect.stringMatching(/too few trees .* "forest"/),
  ]);
});

test("positions that are no features, in data without times, still give errors by site", async () => {
  const planned = await plan({ validation: { testFraction: 0 } });
  expect(planned.plan.structure).toEqual({ station: "station" });
  expect(
    refit(await planned.open(), planned.candidates[0]).diagnostics.sites,
  ).toHaveLength(9);
});

const exampleOf = (name) =>
  parseYaml(
    readFileSync(new URL(`../../../experiments/${name}.yaml`, import.meta.url)),
    name,
  );

test("the examples of the searches plan their first rounds, and count all their work", async () => {
  const weather = await importFile(
    path.resolve("experiments", exampleOf("search-tpe").dataset.files[0]),
  );
  const counts = [];
  for (const method of ["random", "halving", "tpe"]) {
    const planned = await plan(exampleOf(`search-${method}`), weather);
    counts.push([
      planned.candidates.length,
      planned.plan.work.candidates,
      planned.plan.work.fits / 4,
    ]);
  }
  expect(counts).toEqual([
    [40, 40, 40],
    [60, 60, 87],
    [10, 42, 42],
  ]);
});

test("in the rain study the penalty zeroes every coefficient, and the forest finds the rain", async (context) => {
  const config = exampleOf("rain");
  const { candidates, open } = await plan(
    config,
    await importFile(outsideData(context, config.dataset.files[0])),
  );
  const study = await open();
  const [net, forest] = [candidates[0], candidates.at(-1)];
  expect(
    Object.values(describeModel(refit(study, net).model).coefficients),
  ).toEqual([0, 0, 0]);
  const [chance, found] = scoreFold(study, [net, forest], 0).map(
    ({ metrics }) => metrics.areaUnderROC,
  );
  expect([chance, found > 0.8]).toEqual([0.5, true]);
});
