// Classifiers and the best model on the dashboard, on simulated tables.
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { uniformFrom } from "../../packages/learn/test/support/tables.js";
import {
  button,
  DESKTOP,
  eventually,
  field,
  link,
  loaded,
  PHONE,
  region,
  rowsOf,
  seriousFindings,
} from "../support/browser.js";
import { allow, open, stack } from "./stack.js";

const MATRIX = "Actual class by predicted class";
const labelOf = (at) =>
  `<i>a class</i> whose long name differs only at its end ${String(at).padStart(2, "0")}`;

/** The classes lie on a lattice, and neighbours overlap. */
function upload(classes, rows) {
  const random = uniformFrom(classes);
  const lines = Array.from({ length: rows }, (_, row) => {
    const at = row % classes;
    return [
      (at % 10) + 1.5 * random(),
      Math.floor(at / 10) + 1.5 * random(),
      0.5 + random(),
      labelOf(at),
    ].join();
  });
  return stack.api.upload(`a,b,exposure,y\n${lines.join("\n")}\n`, {
    name: `${classes} classes`,
  });
}

const run = (dataset, config) =>
  stack.api.run({ name: "classes", dataset, target: "y", ...config });
const diagnosticsOf = ({ bestModelId }) =>
  stack.api.get(`/models/${bestModelId}/diagnostics`);
const cellsOf = (page) =>
  page
    .getByRole("table", { name: MATRIX })
    .evaluate((table) =>
      [...table.tBodies[0].rows].map((row) =>
        [...row.cells].slice(1).map((cell) => Number(cell.textContent)),
      ),
    );
const offered = (page, label) =>
  field(page, label).locator("option").allTextContents();

async function submit(page) {
  await page.getByText("Ready to run.").waitFor();
  await button(page, "Run experiment").click();
  await region(page, "Verdict").waitFor();
  return stack.api.finish(new URL(page.url()).pathname.split("/")[2]);
}

beforeAll(() =>
  Promise.all([upload(2, 200), upload(4, 300), upload(100, 2000)]),
);

test("100 classes have every cell of their matrix, under heads that stay in view and differ", async () => {
  const experiment = await run("100 classes", {
    models: [{ type: "tree", params: { maxDepth: 9 } }],
  });
  const { confusion, perClass } = await diagnosticsOf(experiment);
  const page = await open(stack.api, `/experiments/${experiment.id}/winners`, {
    viewport: PHONE,
    colorScheme: "dark",
  });
  await eventually(() => cellsOf(page)).toEqual(confusion);
  const frame = page.getByRole("group", { name: MATRIX });
  expect(new Set(await frame.locator("tbody th").allTextContents()).size).toBe(
    100,
  );
  const inView = await frame.evaluate((element) => {
    element.scrollTo(element.scrollWidth, element.scrollHeight);
    const { top, left } = element.getBoundingClientRect();
    const boxOf = (selector) =>
      element.querySelector(selector).getBoundingClientRect();
    return [
      boxOf("thead th:last-child").top - top,
      boxOf("tbody tr:last-child th").left - left,
    ].map(Math.round);
  });
  expect(inView.map(Math.abs)).toEqual([0, 0]);
  expect(
    await page.evaluate(
      () => document.documentElement.scrollWidth > innerWidth,
    ),
  ).toBe(false);

  await field(page, "Order of classes").selectOption("worst");
  const worst = perClass
    .filter(({ f1 }) => f1 !== null)
    .toSorted((a, b) => a.f1 - b.f1)[0];
  await eventually(
    async () => (await rowsOf(page, "Scores by class"))[0].Class,
  ).toBe(worst.label);
});

test("many classes are set up in the form, and the refit on all rows is the model to use", async () => {
  allow(/status of 400/);
  const page = await open(stack.api, "/experiments/new");
  await field(page, "Config as YAML").fill(
    "name: four\ndataset: 4 classes\ntarget: y\nmodels: [{type: gbt}]\n",
  );
  await region(page, "Models").getByText("the target has 4 classes").waitFor();
  await field(page, "Type").selectOption("logistic");
  await eventually(() => field(page, "Rank by").inputValue()).toBe("logLoss");
  expect(await offered(page, "Rank by")).toEqual([
    "log loss",
    "accuracy",
    "balanced accuracy",
    "F1",
  ]);
  expect(await field(page, "Threshold").count()).toBe(0);
  await field(page, "Class weights").selectOption("balanced");
  await field(page, "Refit on all rows").selectOption("true");
  const experiment = await submit(page);
  expect(experiment.config).toMatchObject({
    classWeight: "balanced",
    refitOnAllRows: true,
  });

  await link(page, "Use its refit on all rows").click();
  const refit = region(page, "Refitted on all rows");
  await refit.getByText("The one to use").waitFor();
  expect(await link(refit, "Model file").getAttribute("href")).toContain(
    experiment.bestModelId,
  );
  expect(await page.getByText("The one to use").count()).toBe(1);
  await eventually(() => cellsOf(page)).toEqual(
    (await diagnosticsOf(experiment)).confusion,
  );

  const { byClass } = await stack.api.get(
    `/models/${experiment.winners[0].modelId}`,
  );
  await field(page, "Class").selectOption(labelOf(3));
  await eventually(async () => {
    const label = await region(page, "Coefficients")
      .getByRole("img")
      .getAttribute("aria-label");
    return Number(/ a ([\d.]+)/.exec(label)?.[1]) / byClass[3].coefficients.a;
  }).toBeCloseTo(1, 1.9);

  for (const [colorScheme, viewport] of [
    ["light", DESKTOP],
    ["dark", PHONE],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    await loaded(page);
    expect(await seriousFindings(page), colorScheme).toEqual([]);
  }
  await link(page, "Setup").click();
  await page.getByText(`4 in all: ${labelOf(0)}`).waitFor();
});

test("two classes take row weights and a tuned threshold from the form", async () => {
  allow(/status of 400/);
  const page = await open(stack.api, "/experiments/new");
  const yaml = field(page, "Config as YAML");
  await yaml.fill(
    "name: two\ndataset: 2 classes\ntarget: y\nfeatures: [a, exposure]\nmodels: [{type: logistic}]\n",
  );
  await field(page, "Row weights").selectOption("exposure");
  await field(page, "Rank by").selectOption("f1");
  await field(page, "Threshold").fill("tuned");
  await eventually(async () => parse(await yaml.inputValue())).toMatchObject({
    features: ["a"],
    weight: "exposure",
    metric: "f1",
    threshold: "tuned",
  });
  const experiment = await submit(page);

  await link(page, "Use this model").click();
  await page.getByText("The one to use").waitFor();
  await region(page, "Confusion matrix")
    .getByText(/The weights of the .* A probability above 0\.\d+ counts as/)
    .waitFor();
  const [{ rows }] = (await diagnosticsOf(experiment)).perClass;
  expect(Number.isInteger(rows)).toBe(false);
  expect(Number((await rowsOf(page, "Scores by class"))[0].Weight)).toBeCloseTo(
    rows,
    0.9,
  );
});

test("a classifier of an earlier version shows only what it holds, and not its raw scores", async () => {
  const { id, bestModelId } = await run("2 classes", {
    cache: false,
    models: [{ type: "linear" }],
  });
  await stack.deployment.sql(
    `UPDATE models SET train = train::jsonb - 'f1',
       diagnostics = (diagnostics::jsonb - 'confusion' - 'perClass') || '{"curves": null, "sample": {"actual": [1], "predicted": [1.4]}}'
     WHERE id = $1`,
    [bestModelId],
  );
  const page = await open(stack.api, `/experiments/${id}/winners`);
  await page.getByText("saved without a confusion matrix").waitFor();
  expect(await region(page, "Predicted against actual").count()).toBe(0);
  const [scores] = await rowsOf(page, "Scores");
  expect(["Accuracy" in scores, "F1" in scores]).toEqual([true, false]);
});
