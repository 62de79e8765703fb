// Custom models wherever a user looks: the pages, the command's output, the CSV and bull-board.
import { writeFileSync } from "node:fs";
import path from "node:path";
import { loadModel } from "@gridfold/library";
import { parse as parseCsv } from "csv-parse/sync";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import {
  button,
  eventually,
  field,
  link,
  loaded,
  PHONE,
  region,
  rowsOf,
  seriousFindings,
} from "../support/browser.js";
import { ROOT } from "../support/processes.js";
import { simulatedCsv } from "../support/simulated.js";
import { allow, open, stack } from "./stack.js";

const PICKY = path.join(ROOT, "test/fixtures/trainers/picky.js");
const TRACEBACK = "Traceback <i>(most recent call last)</i>:";
const WAITING =
  'Tasks are waiting, because no running worker has the trainer "picky"';
const LAYERS = [null, [], [64, 32], ["a, b"], "null", 0];
const SHAPES = {
  type: "custom",
  trainer: "picky",
  params: { metric: "l1", features: 3, constructor: [] },
  grid: { layers: LAYERS, "model.rate": [-0.5, 1e-7] },
};
const FUSSY = {
  name: "fussy",
  type: "custom",
  trainer: "picky",
  grid: { refuse: [1, 2, 3, 4, 5, 6, 7] },
};

const configOf = (name, models) => ({
  name,
  dataset: "for trainers",
  target: "y",
  validation: { method: "holdout" },
  models,
});
const gridfold = (...args) =>
  stack.deployment.gridfold([...args, "--url", stack.api.url]);
const timesIn = (text, part) => text.split(part).length - 1;
const logsOn = (page) => page.locator(".log pre:visible").allTextContents();
const textOn = (page) => page.locator("main").innerText();

async function startWorker(release) {
  const file = path.join(stack.deployment.folder(), "trainers.json");
  const wreck = "console.log('No module named <i>torch</i>'); process.exit(3)";
  const trainers = [
    { name: "picky", command: [process.execPath, PICKY, release] },
    { name: "wreck", command: [process.execPath, "-e", wreck] },
  ];
  writeFileSync(file, JSON.stringify({ trainers }));
  const worker = await stack.deployment.startWorker(1, {
    GRIDFOLD_TRAINERS: file,
  });
  const offersIn = ({ items }) =>
    items.find(({ id }) => id === worker.id)?.trainers;
  const fleet = await stack.api.when("/workers", (now) =>
    offersIn(now)?.every(({ status }) => status !== "starting"),
  );
  return Object.assign(worker, { version: offersIn(fleet)[0].version });
}

async function expectSound(page) {
  await loaded(page);
  expect(await seriousFindings(page)).toEqual([]);
  expect(
    await page.evaluate(() => ({
      markup: document.querySelectorAll("main i").length,
      sideways: document.documentElement.scrollWidth > innerWidth,
      slips: document.body.textContent.match(/NaN|undefined|\[object/g),
    })),
  ).toEqual({ markup: 0, sideways: false, slips: null });
}

describe("custom models", () => {
  let worker;
  let study;
  let address;
  let modelId;

  beforeAll(async () => {
    [worker] = await Promise.all([
      startWorker("1.0"),
      stack.api.upload(simulatedCsv(60), { name: "for trainers" }),
    ]);
    study = await stack.api.run(configOf("own", [SHAPES, FUSSY]));
    address = `/experiments/${study.id}`;
    modelId = study.bestModelId;
  });
  afterAll(() => worker?.stop());

  test("the leaderboard is filtered, sorted and exported by null, lists and any name", async () => {
    const list = (query) =>
      stack.api.send(
        "GET",
        `${address}/leaderboard?${new URLSearchParams(query)}`,
      );
    const layersWith = async (param) =>
      (
        await list([
          ["param", param],
          ["param", "model.rate=0.0000001"],
        ])
      ).body.items.map(({ params }) => params.layers);
    const spelled = ["null", "[]", "[64, 32]", '["a, b"]', '"null"', "0"];
    for (const [at, text] of spelled.entries()) {
      expect(await layersWith(`layers=${text}`)).toEqual([LAYERS[at]]);
    }
    for (const text of ["[64", '"\\u0000"', "[[1]]"]) {
      expect((await list({ param: `layers=${text}` })).body.detail).toContain(
        "is not a value",
      );
    }
    const sorted = await list({ sort: "params.model.rate", model: "picky" });
    expect(sorted.body.items.map(({ params }) => params["model.rate"])).toEqual(
      [...Array(6).fill(-0.5), ...Array(6).fill(1e-7)],
    );
    const [scores] = (await stack.api.get(`${address}/scores`)).models;
    expect(scores.params.layers).toEqual(
      study.leaderboard.slice(0, 12).map(({ params }) => params.layers),
    );

    const csv = await fetch(
      `${stack.api.url}/api/v1${address}/export?format=csv`,
    );
    const rows = parseCsv(await csv.text(), { columns: true });
    expect(new Set(rows.map(({ layers }) => layers))).toEqual(
      new Set([...spelled, ""]),
    );
    expect(rows[0]).toMatchObject({
      metric: "rmse",
      "params.metric": "l1",
      constructor: "[]",
      trainer: "picky",
      trainerVersion: worker.version,
    });
    expect(rows.at(-1).constructor).toBe("");
    expect(rows.at(-1).error).toContain(TRACEBACK);
  });

  test("the command shows versions, one log for failures that are alike, and how to predict", async () => {
    const [shown, workers] = await Promise.all([
      gridfold("show", study.id, "--top", "12").ended,
      gridfold("workers").ended,
    ]);
    expect(shown.stdout).toContain(
      `Trainer:   picky ${worker.version} (picky 1.0)`,
    );
    expect(shown.stdout).toContain("layers=[64, 32] model.rate=-0.5");
    expect(shown.stdout).toContain(
      "fussy refuse=1 is not ranked, nor are 6 others that failed alike.",
    );
    expect(shown.stdout).toContain(
      `  | ${TRACEBACK}\n  |     File "very/long/`,
    );
    expect(timesIn(shown.stdout, TRACEBACK)).toBe(1);
    expect(shown.stdout).not.toMatch(/[^\P{Cc}\n]|\\x0/u);
    expect(shown.stdout).toContain("gridfold.load_model");
    expect(workers.stdout).toMatch(
      new RegExp(`picky +${worker.version} +picky 1.0\n.* wreck +broken`),
    );
    expect(workers.stdout).toContain("  | No module named <i>torch</i>");
  });

  test("a stream and the library refuse the model before any row", async () => {
    // Its input stays open and empty.
    const { code, stderr } = await gridfold("stream", modelId).ended;
    expect(code).toBe(1);
    expect(stderr).toContain(`gridfold predict ${modelId} FILE`);
    const file = await fetch(`${stack.api.url}/api/v1/models/${modelId}/file`);
    const model = await loadModel(await file.arrayBuffer());
    expect(() => model.predict([])).toThrow('needs the trainer "picky"');
    expect(() => model.predictColumns({})).toThrow("gridfold.load_model");
  });

  test("the pages show a log once, null and lists as values, and each trainer's version", async () => {
    const page = await open(stack.api, address);
    await expectSound(page);
    const log = expect.stringContaining(`${TRACEBACK}\n\tFile`);
    expect(await logsOn(page)).toEqual([log]);
    await field(page, "Parameter").selectOption("layers=[64, 32]");
    await eventually(async () =>
      (await rowsOf(page, "Leaderboard")).map((row) => row.Parameters).sort(),
    ).toEqual([
      "layers [64, 32] model.rate 1e−7",
      "layers [64, 32] model.rate −0.5",
    ]);

    await link(page, "Parameters").click();
    await field(page, "Across").selectOption("layers");
    await eventually(() =>
      region(page, "Two parameters").locator("svg text").allTextContents(),
    ).toEqual(
      expect.arrayContaining([
        "0",
        "[]",
        "[64, 32]",
        '["a, b"]',
        '"null"',
        "null",
      ]),
    );

    await link(page, "Winners").click();
    const use = await region(page, "Using this model").innerText();
    expect(use).toContain(`picky, version ${worker.version} (picky 1.0)`);
    expect(use).toContain("gridfold.load_model(");
    expect(await button(page, "ONNX").count()).toBe(0);

    await page.setViewportSize(PHONE);
    await page.emulateMedia({ colorScheme: "dark" });
    await link(page, "Failures").click();
    await eventually(() => logsOn(page)).toEqual([log]);
    await expectSound(page);

    await link(page, "Workers").click();
    await eventually(() => logsOn(page)).toEqual([
      "No module named <i>torch</i>",
    ]);
    expect(
      (await rowsOf(page, `Trainers of ${worker.id}`)).slice(0, 2),
    ).toMatchObject([
      { Trainer: "picky", Version: worker.version, Details: "picky 1.0" },
      { Trainer: "wreck", Version: "Broken" },
    ]);
    await expectSound(page);
  });

  test("the editor clones custom entries whole, and builds one from any names, lists and ranges", async () => {
    const page = await open(stack.api, `/experiments/new?from=${study.id}`);
    const models = async () =>
      parse(await field(page, "Config as YAML").inputValue()).models;
    const entry = (number) =>
      page.getByRole("group", { name: `Model ${number}` });
    expect(await models()).toEqual([{ name: "picky", ...SHAPES }, FUSSY]);
    expect(await field(entry(1), "layers").inputValue()).toBe(
      'null, [], [64, 32], ["a, b"], "null", 0',
    );

    await field(page, "Search method").selectOption("random");
    await button(page, "Add custom").click();
    const added = entry(3);
    const suggested = await added
      .locator("datalist option")
      .evaluateAll((all) => all.map(({ value }) => value));
    expect(suggested).toContain("model.rate");
    async function add(name, values) {
      await field(added, "New parameter").fill(name);
      await page.keyboard.press("Enter");
      await page.keyboard.insertText(values);
    }
    await add("layers", "[8, 4");
    await added.getByText("Close its brackets").waitFor();
    expect(await button(page, "Run experiment").isDisabled()).toBe(true);
    await page.keyboard.insertText("]");
    await add("constructor", "null");
    await add("metric", "l2");
    await button(added, "Remove the parameter metric").click();
    await add("model.rate", "-3, 4");
    await field(added, "model.rate as a range").check();
    await button(added, "whole").click();
    await eventually(async () => (await models())[2]).toEqual({
      name: "picky-2",
      type: "custom",
      trainer: "picky",
      params: { layers: [8, 4], constructor: null },
      grid: { "model.rate": { min: -3, max: 4, whole: false } },
    });
    await page.getByText("Ready to run.").waitFor();
    await expectSound(page);
  });

  test("while no worker has the trainer, the command and the pages say so, until one comes", async () => {
    allow(/409|400|422/);
    const needs = path.join(stack.deployment.folder(), "disk");
    const entry = { type: "custom", trainer: "picky", params: { needs } };
    const failed = await stack.api.run(configOf("saving", [entry]));
    expect(failed.error).toContain("Saving: the disk is away");
    const page = await open(stack.api, `/experiments/${failed.id}`);
    await eventually(() => logsOn(page)).toEqual(["Saving: the disk is away"]);

    await worker.stop();
    const retry = gridfold("retry", failed.id);
    await retry.printed(new RegExp(`Note: ${WAITING}\\.`));
    await page.getByText(`${WAITING}.`).waitFor();
    const other = await open(stack.api, `/experiments/new?from=${study.id}`);
    await other.getByText("GRIDFOLD_TRAINERS=trainers.yaml").first().waitFor();
    await other.goto(`${address}/predict`);
    await eventually(() => other.getByRole("alert").innerText()).toMatch(
      /No prediction[^]*No running worker has the trainer "picky"/,
    );

    // Nothing of the experiment changes here, but its warning does.
    const upgraded = await startWorker("2.0");
    await page.getByText(`${WAITING} in the version`).waitFor();
    await retry.printed(/in the version that this experiment began with/);
    await eventually(() => textOn(other)).toMatch(
      /\(picky 2.0\) predicted, which may give other results/,
    );
    await upgraded.stop();

    worker = await startWorker("1.0");
    const { code, stdout, stderr } = await retry.ended;
    expect(code).toBe(1);
    expect(timesIn(stdout + stderr, "  | Saving: the disk is away")).toBe(1);
    await eventually(() => textOn(page)).not.toContain(WAITING);

    // bull-board's Retry goes on from the failed job.
    writeFileSync(needs, "");
    const queue = `/admin/queues/api/queues/${encodeURIComponent(`picky@${worker.version}`)}`;
    const [task] = (
      await stack.api.get(`/experiments/${failed.id}/tasks?status=failed`)
    ).items;
    const send = (part, method = "GET") =>
      fetch(`${stack.api.url}${queue}/${task.id}/${part}`, { method });
    await eventually(async () => (await send("logs")).text()).toContain(
      "Saving: the disk is away",
    );
    const board = await fetch(`${stack.api.url}/admin/queues/api/queues`);
    const listed = (await board.json()).queues.find(
      ({ name }) => name === `picky@${worker.version}`,
    );
    expect(listed.hasWorkers).not.toBe(false);
    expect((await send("retry", "PUT")).ok).toBe(true);
    expect((await stack.api.finish(failed.id)).status).toBe("completed");
  });
});
