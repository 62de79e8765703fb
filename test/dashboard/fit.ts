// From a dropped file to predictions, as someone who writes no config does it. The tables are simulated.
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { uniformFrom } from "../../packages/learn/test/support/tables.js";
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
import { simulatedCsv } from "../support/simulated.js";
import { allow, open, stack } from "./stack.js";

const HOMES = simulatedCsv(150, 7);
const idIn = (page) => new URL(page.url()).pathname.split("/")[2];
const chartIn = (page, name) =>
  region(page, name).getByRole("img").first().getAttribute("aria-label");

let regression;
let orders;

beforeAll(async () => {
  const lines = HOMES.trim()
    .split("\n")
    .slice(1)
    .map((line, row) => {
      const [a, , , , y] = line.split(",").map(Number);
      const size = ["small", "medium", "large"][
        Math.min(2, Math.floor(y / 11))
      ];
      return `order ${row},${100 + (row % 12)},${a},same,${size}`;
    });
  orders = `note,shop_id,a,constant,size\n${lines.join("\n")}\n`;
  await stack.api.upload(HOMES, { name: "homes" });
  regression = await stack.api.run({
    name: "homes",
    dataset: "homes",
    target: "y",
    models: [{ type: "ensemble" }, { type: "linear" }, { type: "tree" }],
  });
});

async function start(page) {
  await page.getByRole("radio", { name: "Quick" }).check();
  await button(page, "Find the best model").click();
  await region(page, "Verdict").waitFor();
  return stack.api.finish(idIn(page));
}

test("from the home page, a dropped file and one button give an ensemble, and a higher effort goes on from it", async () => {
  const page = await open(stack.api, "/");
  await link(page, "Fit a model").click();
  await drop(page.getByText("Drop a file here"), [
    ["flats.csv", simulatedCsv(120, 8)],
  ]);
  await field(page, "Column to predict").selectOption("y");
  await button(page, "noise").click();
  await region(page, "The plan").getByText("3 features").waitFor();
  const { id, auto, features, verdict, ensemble, bestModelId, leaderboard } =
    await start(page);
  expect([auto.effort, features]).toEqual(["quick", ["a", "b", "kind"]]);

  // The page has not been loaded again since the experiment started.
  const used = ensemble.members.filter(({ weight }) => weight > 0);
  await eventually(async () =>
    (await rowsOf(page, "Members")).map((row) => [
      row.Model,
      numberIn(row["RMSE alone"]),
      numberIn(row.Weight),
    ]),
  ).toEqual(
    used.map(({ model, mean, weight }) => [
      model,
      expect.closeTo(mean, 2),
      expect.closeTo(100 * weight, -0.01),
    ]),
  );
  await loaded(page);
  const said = await region(page, "Verdict").innerText();
  expect(numberIn(/Expected RMSE\s+(\S+)/.exec(said)[1])).toBeCloseTo(
    verdict.expected.score,
    2,
  );
  expect(said).toContain(
    {
      real: "Beats its best member",
      negligible: "Practically equals its best member",
      unclear: "Tied with its best member",
    }[verdict.runnerUp.gap],
  );
  expect(
    (await rowsOf(page, "Cost to predict")).map(({ Model }) => Model),
  ).toEqual(["ensemble", ensemble.bestMember.model]);
  for (const { text } of auto.choices) {
    expect(await region(page, "What was chosen").innerText()).toContain(
      text.replace(/["`]/g, ""),
    );
  }
  await eventually(() =>
    region(page, "Best score over time").locator("circle").count(),
  ).toBe(leaderboard.length);
  const { permutationImportance, partialDependence } = await stack.api.get(
    `/models/${bestModelId}/diagnostics`,
  );
  expect((await chartIn(page, "What matters")).match(/(?<=[:,] )\w+/g)).toEqual(
    permutationImportance.map(({ column }) => column),
  );
  expect(
    await region(page, "How it matters").locator("h3").allTextContents(),
  ).toEqual(partialDependence.map(({ column }) => column));
  const served = await fetch(
    `${stack.api.url}/api/v1/models/${bestModelId}/file`,
  );
  expect(
    (await downloaded(page, link(page, "Download the model"))).equals(
      Buffer.from(await served.arrayBuffer()),
    ),
  ).toBe(true);

  await button(page, "Go on at standard effort").click();
  await page.waitForURL((url) => !url.pathname.includes(id));
  const next = await stack.api.get(`/experiments/${idIn(page)}`);
  await stack.api.send("POST", `/experiments/${next.id}/cancel`);
  expect([next.auto.effort, next.features]).toEqual(["standard", features]);
  expect(next.reused.candidates).toBeGreaterThan(0);
});

test("a typed row gets the API's prediction, interval and reasons, and a bad value is pointed out", async () => {
  allow(/status of 400/);
  const page = await open(stack.api, `/experiments/${regression.id}`);
  await link(page, "Make predictions").click();
  expect(Number(await field(page, "a").inputValue())).toBe(
    parseFloat(HOMES.split("\n")[1]),
  );

  await field(page, "a").fill("lots");
  const answer = region(page, "Predicted y");
  await answer.getByRole("alert").getByText('"lots"').waitFor();
  expect(await field(page, "a").getAttribute("aria-invalid")).toBe("true");
  expect(await seriousFindings(page)).toEqual([]);

  await button(page, "Clear").click();
  await field(page, "a").fill("12.5");
  await page.getByText("It has only seen").waitFor();
  await field(page, "kind").selectOption("west");
  await field(page, "Interval").selectOption("80%");
  const { predictions, lower, upper, baseValue, contributions } =
    await stack.api.post(`/models/${regression.bestModelId}/predict`, {
      rows: [{ a: 12.5, b: null, kind: "west", noise: null }],
      interval: 0.8,
      explain: true,
    });
  const near = (value) => expect.closeTo(value, 1.9);
  await eventually(async () =>
    (await answer.getByRole("status").innerText())
      .match(/−?\d+(\.\d+)?/g)
      .map(numberIn),
  ).toEqual([near(predictions[0]), near(lower[0]), near(upper[0]), 80]);
  const reasons = (await rowsOf(page, "Reasons")).map(({ Why, Effect }) => [
    Why,
    numberIn(Effect),
  ]);
  expect(Object.fromEntries(reasons)).toEqual({
    "An average row": near(baseValue),
    "a is 12.5": near(contributions[0].a),
    "b is unknown": near(contributions[0].b),
    "kind is west": near(contributions[0].kind),
    "noise is unknown": near(contributions[0].noise),
    "This row": near(predictions[0]),
  });
});

test("a wide table's form starts with the columns that matter most", async () => {
  const random = uniformFrom(3);
  const names = Array.from({ length: 26 }, (_, at) => `x${at}`);
  const lines = Array.from({ length: 80 }, () => {
    const values = names.map(() => Math.floor(100 * random()));
    return [...values, 3 * values[25] + values[20] + random()].join();
  });
  await stack.api.upload(`${names.join()},y\n${lines.join("\n")}\n`, {
    name: "wide",
  });
  const { id } = await stack.api.run({
    name: "wide",
    dataset: "wide",
    target: "y",
    models: [{ type: "linear" }],
  });
  const page = await open(stack.api, `/experiments/${id}/predict`);
  const labels = () =>
    region(page, "Type a row").locator("label").allTextContents();
  await eventually(labels).toHaveLength(12);
  expect((await labels()).slice(0, 2)).toEqual(["x25", "x20"]);
  await page.getByText("Show all 26 columns").click();
  await eventually(labels).toEqual(names);
});

test("a dropped file comes back with its predictions, or with what is wrong with it", async () => {
  allow(/status of 400/);
  const page = await open(stack.api, `/experiments/${regression.id}/predict`);
  const zone = page.getByText("Drop a file of new rows here");
  await drop(zone, [["short.csv", "a,b,noise\n1,2,0.5\n"]]);
  await page.getByRole("alert").getByText('"kind"').waitFor();

  await drop(zone, [
    ["new.csv", "id,a,b,kind,noise\nx,1,2,north,0.5\ny,9,,east,0.1\n"],
  ]);
  await page.getByText("new-predictions.csv has 2 rows.").waitFor();
  await region(page, "Predict a whole file").getByText('"east"').waitFor();
  const [head, ...rows] = String(
    await downloaded(page, button(page, "Download the predictions")),
  )
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const column = (name) => rows.map((row) => row[head.indexOf(name)]);
  const { predictions, upper } = await stack.api.post(
    `/models/${regression.bestModelId}/predict`,
    {
      rows: [
        { a: 1, b: 2, kind: "north", noise: 0.5 },
        { a: 9, b: null, kind: "east", noise: 0.1 },
      ],
      interval: 0.9,
    },
  );
  expect(column("id")).toEqual(["x", "y"]);
  expect(column("prediction").map(Number)).toEqual(predictions);
  expect(column("upper").map(Number)).toEqual(upper);
});

test("on a phone, a bad file and a hopeless target are explained, and a classifier shows its calibration", async () => {
  allow(/status of 4\d\d/);
  const page = await open(stack.api, "/fit", {
    viewport: PHONE,
    colorScheme: "dark",
  });
  const zone = page.getByText("Drop a file here");
  await drop(zone, [["empty.csv", ""]]);
  await page
    .getByRole("alert")
    .getByText("empty.csv could not be read")
    .waitFor();

  await drop(zone, [["days.csv", "day,rain\n01/02/2020,1\n"]]);
  await field(page, "Reading options").fill("dateOrder: day-first");
  await button(page, "Try again").click();
  await page.getByRole("cell", { name: "2020-02-01" }).waitFor();
  await button(page, "Use other data").click();

  await drop(zone, [["orders.csv", orders]]);
  const step = region(page, "What to predict");
  await field(page, "Column to predict").selectOption("note");
  await step.getByText("150 labels").waitFor();
  expect(await button(page, "Find the best model").count()).toBe(0);
  await field(page, "Column to predict").selectOption("size");
  await button(page, "Read as amounts").click();
  await step
    .getByRole("option", { name: "shop_id · numbers" })
    .waitFor({ state: "attached" });
  await button(page, "Read as categories").click();
  await step
    .getByRole("option", { name: "shop_id · text" })
    .waitFor({ state: "attached" });
  await field(page, "The rows to predict will be").selectOption(
    "From a new shop_id",
  );
  const { classes, bestModelId, dataset, config } = await start(page);
  expect(config.validation).toMatchObject({
    method: "group",
    column: "shop_id",
  });
  const { columns } = await stack.api.get(`/datasets/${dataset}`);
  expect(columns.find(({ name }) => name === "shop_id").type).toBe("text");

  const { calibration, partialDependence } = await stack.api.get(
    `/models/${bestModelId}/diagnostics`,
  );
  const plot = region(page, "Can its probabilities be trusted?");
  await eventually(() => plot.locator("circle").count()).toBe(
    calibration.length,
  );
  await field(page, "Probability of").selectOption(classes[2]);
  await eventually(async () =>
    (await chartIn(page, "How it matters")).match(/[\d.]+%/g).map(numberIn),
  ).toEqual(
    partialDependence[0].predictions.map((each) =>
      expect.closeTo(100 * each[2], -0.01),
    ),
  );
  await loaded(page);
  expect(await seriousFindings(page)).toEqual([]);

  await link(page, "Predict").click();
  await button(page, "Clear").click();
  await field(page, "a").fill("0.1");
  const { inputs } = await stack.api.get(`/models/${bestModelId}`);
  const { predictions, classProbabilities } = await stack.api.post(
    `/models/${bestModelId}/predict`,
    {
      rows: [
        {
          ...Object.fromEntries(inputs.map(({ name }) => [name, null])),
          a: 0.1,
        },
      ],
    },
  );
  await eventually(async () => {
    const last = (await rowsOf(page, "Reasons")).at(-1);
    return [Object.keys(last)[0], numberIn(last.Effect)];
  }).toEqual([
    `Probability that size is ${predictions[0]}`,
    expect.closeTo(100 * Math.max(...classProbabilities[0]), 0.9),
  ]);
});

test("a new experiment starts from the proposal, and another target does not overwrite edits", async () => {
  const page = await open(
    stack.api,
    `/experiments/new?dataset=${regression.dataset}`,
  );
  const yaml = field(page, "Config as YAML");
  const config = async () => parse(await yaml.inputValue());
  const proposalFor = (target) =>
    stack.api.get(`/datasets/${regression.dataset}/proposal?target=${target}`);
  await field(page, "Target").selectOption("kind");
  await eventually(config).toEqual((await proposalFor("kind")).config);
  await field(page, "Target").selectOption("y");
  await eventually(config).toEqual((await proposalFor("y")).config);
  expect(await yaml.inputValue()).toContain("# The column to predict.");

  await field(page, "Name").fill("mine");
  await page.reload();
  await eventually(config).toMatchObject({ name: "mine" });
  await field(page, "Target").selectOption("a");
  await button(page, "Choose them for me").click();
  await field(page, "Effort").selectOption("quick");
  await eventually(config).toMatchObject({
    name: "mine",
    target: "a",
    models: "auto",
    effort: "quick",
  });
  await page.getByText("Ready to run.").waitFor();
  await button(page, "List them myself").click();
  await page.getByText("Ready to run.").waitFor();
  await button(page, "Start again").click();
  await eventually(config).toEqual((await proposalFor("a")).config);
});
