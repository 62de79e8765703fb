// What a user does in the dashboard, in Chromium, against a real API and worker.
import { readFileSync } from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import {
  button,
  downloaded,
  drop,
  eventually,
  field,
  link,
  loaded,
  numberIn,
  PHONE,
  region,
  rowsOf,
  seriousFindings,
} from "../support/browser.js";
import { ROOT } from "../support/processes.js";
import { EVERY_REGRESSOR, simulatedCsv } from "../support/simulated.js";
import { allow, open, stack } from "./stack.js";

const PLAIN = {
  name: "plain",
  dataset: "plain",
  target: "y",
  validation: { folds: 5 },
  models: EVERY_REGRESSOR,
};
let plain;

beforeAll(async () => {
  await stack.api.upload(simulatedCsv(600), { name: "plain" });
  plain = await stack.api.run(PLAIN);
});

const idIn = (page) => new URL(page.url()).pathname.split("/")[2];
const configIn = async (page) =>
  parse(await field(page, "Config as YAML").inputValue());

/** Removes the proposal's other entries. */
async function keepOnly(page, kept) {
  await button(page, `Remove ${kept}`).waitFor();
  for (const { name, type } of (await configIn(page)).models) {
    if (type !== kept) await button(page, `Remove ${name ?? type}`).click();
  }
}

async function run(page) {
  await page.getByText("Ready to run.").waitFor();
  await button(page, "Run experiment").click();
  await region(page, "Verdict").waitFor();
  return stack.api.finish(idIn(page));
}

test("from dropped files, through the form, to the verdict and a forecast", async () => {
  const page = await open(stack.api, "/datasets");
  const files = ["simulated-readings.csv", "simulated-stations.csv"].map(
    (name) => [
      name,
      readFileSync(path.join(ROOT, "experiments/data", name), "utf8"),
    ],
  );
  await drop(page.getByText("Drop files here"), files);
  await field(page, "Name").fill("stations");
  await field(page, "List of stations").selectOption({
    label: "simulated-stations.csv",
  });
  await button(page, "Upload").click();
  await region(page, "Import report").getByText("5,000 kept").waitFor();

  await link(page, "New experiment").click();
  await field(page, "Target").selectOption("temperature");
  await keepOnly(page, "linear");
  await field(page, "regParam").fill("0, 0.01");
  await button(page, "Add kernel").click();
  await field(page, "hDays").fill("7, 14");
  // Two penalties of two kinds, and 3 × 2 × 2 widths, on five folds.
  await eventually(() => region(page, "Work").innerText()).toMatch(
    /Candidates\s+16\s+on 5 folds\s+Fits\s+80/,
  );
  const { id, verdict, winners } = await run(page);
  await page.getByText(verdict.summary.replace(/["`]/g, "")).waitFor();
  await eventually(async () =>
    (await rowsOf(page, "Leaderboard")).map(({ Rank }) => Number(Rank)),
  ).toEqual(Array.from({ length: 16 }, (_, index) => index + 1));

  await link(page.getByRole("main"), "Forecast").click();
  await field(page, "Station").selectOption({ label: "sim01" });
  await field(page, "Date").fill("2023-01-15");
  const map = page.getByRole("img", { name: "Map of 24 stations" });
  await loaded(page);
  // The stations are drawn with the most readings first. A click beside one snaps to it.
  const {
    rows: [busiest],
  } = await stack.api.post("/datasets/stations/query", {
    groupBy: ["station", "latitude", "longitude"],
    aggregates: [{ name: "count", op: "count" }],
    orderBy: [{ column: "count", descending: true }, "latitude"],
  });
  let dot;
  await eventually(
    async () => (dot = await map.locator("circle").first().boundingBox()),
  ).toBeTruthy();
  await page.mouse.click(dot.x + dot.width + 1, dot.y + dot.height / 2);
  await eventually(() => field(page, "Latitude").inputValue()).toBe(
    String(busiest.latitude),
  );
  const day = page
    .getByRole("group", { name: "Days with readings here" })
    .getByRole("button")
    .first();
  await day.click();
  const date = await day.innerText();

  await page.reload();
  await region(page, `Station ${busiest.station}, ${date}`)
    .getByText("Learned from")
    .waitFor();
  await page.getByText("Values", { exact: true }).click();
  await loaded(page);
  const shown = await rowsOf(page, "Forecast values");
  const { latitude, longitude } = busiest;
  const { items } = await stack.api.post(`/experiments/${id}/forecasts`, {
    latitude,
    longitude,
    date,
    hours: [...shown.keys()],
  });
  expect(items.map(({ model }) => model)).toEqual(
    winners.map(({ model }) => model),
  );
  for (const { model, values } of items) {
    expect(shown.map((row) => numberIn(row[model]))).toEqual(
      values.map((value) => expect.closeTo(value, 1)),
    );
  }
  const observed = items[0].observed.filter((value) => value !== null);
  expect(observed).not.toEqual([]);
  expect(
    shown.map((row) => numberIn(row.Observed)).filter(Number.isFinite),
  ).toEqual(observed);
  await eventually(() =>
    region(page, "Kernel weights").getByRole("img").count(),
  ).toBe(3);

  allow(/status of 400/);
  await field(page, "Other inputs").fill("{statoin: sim02}");
  await page.getByRole("alert").getByText('Did you mean "station"?').waitFor();
});

test("the form and its YAML follow each other, with errors in place", async () => {
  allow(/status of 400/);
  const page = await open(stack.api, "/experiments/new");
  const yaml = field(page, "Config as YAML");
  await yaml.fill(
    "# my note\nname: typed\ndataset: plain\ntarget: y\nmodels:\n  - {type: tree, params: {maxDepth: 4}}\n",
  );
  await eventually(() => field(page, "maxDepth").inputValue()).toBe("4");

  await field(page, "maxDepth").fill("");
  await field(page, "maxDepth").pressSequentially("2, 99");
  await eventually(async () => (await configIn(page)).models).toEqual([
    { type: "tree", grid: { maxDepth: [2, 99] } },
  ]);
  expect(await yaml.inputValue()).toContain("# my note");
  await page
    .getByRole("group", { name: "Model 1" })
    .getByText("at most 30")
    .waitFor();
  await eventually(() => button(page, "Run experiment").isDisabled()).toBe(
    true,
  );
  await field(page, "maxDepth").fill("2, 9");

  // Only the server knows the columns.
  await page.getByText("Ready to run.").waitFor();
  const good = await yaml.inputValue();
  await yaml.fill(good.replace("target: y", "target: nose"));
  await region(page, "Data").getByText('Did you mean "noise"?').waitFor();
  await yaml.fill("models: [");
  await page.getByText("is not valid YAML").waitFor();
  await eventually(() => field(page, "Name").isDisabled()).toBe(true);
  await yaml.fill(good);

  await field(page, "Search method").selectOption("halving");
  await field(page, "Keep one in").fill("2");
  await field(page, "Trials for each model").fill("8");
  await field(page, "maxDepth as a range").check();
  await page.reload();
  await eventually(() => configIn(page)).toMatchObject({
    search: { method: "halving", factor: 2, trials: 8 },
    models: [{ grid: { maxDepth: { min: 2, max: 9 } } }],
  });
  await loaded(page);
  expect(await seriousFindings(page)).toEqual([]);

  const { leaderboard } = await run(page);
  const pruned = leaderboard.filter(({ status }) => status === "pruned");
  expect(pruned).not.toEqual([]);
  await field(page, "Status").selectOption("pruned");
  await eventually(async () =>
    (await rowsOf(page, "Leaderboard")).map((row) => [
      row.Rank,
      row["Gap to the best"],
    ]),
  ).toEqual(
    pruned.map(() => [
      "–",
      expect.stringMatching(/^Pruned at \d+% of a full fit$/),
    ]),
  );
});

test("a classification is set up in the form, and its winners have curves and downloads", async () => {
  const lines = simulatedCsv(400).trim().split("\n").slice(1);
  const labelled = lines.map((line) =>
    line.replace(/[^,]+$/, (y) =>
      Number(y) + (9 * Number(line.split(",")[0].slice(-1))) / 10 > 20
        ? "wet"
        : "dry",
    ),
  );
  const { id } = await stack.api.upload(
    `a,b,kind,noise,day\n${labelled.join("\n")}\n`,
    { name: "days of rain" },
  );
  const page = await open(stack.api, `/experiments/new?dataset=${id}`);
  await field(page, "Target").selectOption("day");
  await field(page, "Positive label").fill("wet");
  await keepOnly(page, "logistic");
  const { classes, winners } = await run(page);
  expect(classes).toEqual(["dry", "wet"]);

  await link(page, "Winners").click();
  await button(page, "logistic").click();
  const winner = winners.find(({ model }) => model === "logistic");
  await region(page, "ROC curve")
    .getByText(`Area ${winner.test.areaUnderROC.toFixed(4)}`)
    .waitFor();
  await region(page, "Precision and recall")
    .getByText(`Area ${winner.test.areaUnderPR.toFixed(4)}`)
    .waitFor();
  await region(page, "Coefficients").getByText("kind").first().waitFor();
  for (const [control, part] of [
    [link(page, "Model file"), "file"],
    [button(page, "ONNX"), "onnx"],
  ]) {
    const served = await fetch(
      `${stack.api.url}/api/v1/models/${winner.modelId}/${part}`,
    );
    expect(await downloaded(page, control)).toEqual(
      Buffer.from(await served.arrayBuffer()),
    );
  }
});

test("boost and mlp take auto and text in the form, and their learning curves are drawn", async () => {
  const page = await open(stack.api, "/experiments/new", {
    viewport: PHONE,
    colorScheme: "dark",
  });
  await field(page, "Config as YAML").fill(
    "name: curves\ndataset: plain\ntarget: y\nmodels:\n" +
      "  - {type: boost, params: {nEstimators: 30, numLeaves: 4, monotoneConstraints: {}, extraTrees: auto}}\n" +
      "  - {type: mlp, params: {maxEpochs: 5, hiddenLayerSizes: 4}}\n",
  );
  await field(page, "numLeaves").fill("auto, 4");
  await field(page, "monotoneConstraints").fill("{a: 1, noise: -1}");
  const random = page.getByRole("group", { name: "extraTrees" });
  await random.getByText("false").click();
  await random.getByText("auto").click();
  await field(page, "hiddenLayerSizes").fill("8 | 8,4");
  await eventually(async () => (await configIn(page)).models).toMatchObject([
    {
      params: { monotoneConstraints: { a: 1, noise: -1 }, extraTrees: false },
      grid: { numLeaves: ["auto", 4] },
    },
    { grid: { hiddenLayerSizes: [8, "8,4"] } },
  ]);
  const { winners } = await run(page);

  await link(page, "Winners").click();
  for (const { model, modelId } of winners) {
    const { learningCurve } = await stack.api.get(`/models/${modelId}`);
    await button(page, model).click();
    const chart = region(page, "Learning curve").getByRole("img", {
      name: `chose ${learningCurve.step} ${learningCurve.best} of`,
    });
    const count = (marks) => () => chart.locator(marks).count();
    await eventually(count("[data-mark=line] path")).toBe(2);
    await eventually(count("[data-mark=rule] line")).toBe(1);
  }
  await loaded(page);
  expect(await seriousFindings(page)).toEqual([]);
  expect(
    await page.evaluate(() => document.documentElement.scrollWidth),
  ).toBeLessThanOrEqual(PHONE.width);
});

test("the leaderboard shows the API's scores, and keeps its order and filters in the address", async () => {
  const page = await open(stack.api, `/experiments/${plain.id}`);
  await eventually(async () =>
    (await rowsOf(page, "Leaderboard")).map((row) => [
      row.Model,
      numberIn(row.RMSE),
      numberIn(row["Fold 5"]),
      row["Gap to the best"].endsWith("Tied"),
    ]),
  ).toEqual(
    plain.leaderboard.map(({ model, mean, folds, rank, tiedWithBest }) => [
      model,
      expect.closeTo(mean, 2),
      expect.closeTo(folds[4], 2),
      tiedWithBest && rank > 1,
    ]),
  );

  await field(page, "Model").selectOption("forest");
  await field(page, "Parameter").selectOption("numTrees=12");
  await button(page, "maxDepth").click();
  await page.reload();
  const params = async () =>
    (await rowsOf(page, "Leaderboard")).map(
      ({ maxDepth, numTrees }) => `${maxDepth} ${numTrees}`,
    );
  await eventually(params).toEqual(["3 12", "7 12"]);
  await button(page, "maxDepth").click();
  await eventually(params).toEqual(["7 12", "3 12"]);

  const csv = String(await downloaded(page, link(page, "Export as CSV")));
  expect(csv.trim().split("\n")).toHaveLength(1 + plain.leaderboard.length);
  expect(
    String(await downloaded(page, link(page, "Export as JSON"))),
  ).toContain(String(plain.best.mean));
});

test("a winner on the edge of its grid is widened in one step, which reuses the scores so far", async () => {
  const { id } = await stack.api.run({
    ...PLAIN,
    name: "shallow",
    models: [{ type: "tree", grid: { maxDepth: [1, 2, 3] } }],
  });
  const page = await open(stack.api, `/experiments/${id}`);
  await button(page, "Run with a wider grid").click();
  await page.waitForURL((url) => !url.pathname.includes(id));
  const wider = await stack.api.finish(idIn(page));
  expect(wider.best.params.maxDepth).toBeGreaterThan(3);
  await page.getByText(`3 of ${wider.work.candidates} candidates`).waitFor();
});

test("a clone is compared with its original, with a warning when their folds differ", async () => {
  const page = await open(stack.api, `/experiments/${plain.id}`);
  await link(page, "Clone and edit").click();
  await field(page, "Folds").fill("2");
  await button(page, "Remove forest").click();
  await run(page);

  await link(page, "Experiments").click();
  await field(page, "Search experiments").fill("COPY");
  await eventually(async () => (await rowsOf(page, "Experiments")).length).toBe(
    1,
  );
  await field(page, "Compare plain (copy)").check();
  await field(page, "Search experiments").fill("");
  await field(page, "Compare plain").check();
  await link(page, "Compare 2 selected").click();
  await page.getByText("The folds differ").waitFor();
  await eventually(async () =>
    (await rowsOf(page, "Config differences")).map(Object.values),
  ).toEqual([
    ["validation.folds", "2", "5"],
    ["forest: type", "–", "forest"],
    ["forest: maxDepth", "–", "3, 7"],
    ["forest: numTrees", "–", "5, 12"],
  ]);
});

test("copied rows are warned of and kept together in the form, and winners have pooled scores", async () => {
  const { id } = await stack.api.upload(
    readFileSync(path.join(ROOT, "test/fixtures/cases/copied-rows.csv")),
    { name: "copies" },
  );
  const copied = await stack.api.run({
    name: "copies",
    dataset: id,
    target: "y",
    models: [{ type: "tree" }],
  });
  const page = await open(stack.api, `/experiments/${copied.id}`);
  await page.getByText("Copied rows.").waitFor();
  await link(page, "Clone and edit").click();
  await field(page, "Keep copies together").selectOption("true");
  const { verdict, winners } = await run(page);
  expect(verdict.warnings.map(({ code }) => code)).not.toContain("copied-rows");

  await link(page, "Winners").click();
  await eventually(async () => {
    const rows = await rowsOf(page, "Scores");
    return numberIn(
      rows.find((row) => row["Scored on"] === "Pooled folds").RMSE,
    );
  }).toBeCloseTo(winners[0].pooled.rmse, 3);
});
