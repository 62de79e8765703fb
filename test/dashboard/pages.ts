// Every page of the dashboard, on data whose every name is markup.
import { readFileSync } from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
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
import { ROOT } from "../support/processes.js";
import { allow, open, stack } from "./stack.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const TARGET = "<i>heat</i>";
const FOREST = "<u>100%25</u> & a:b/c?";
let addresses;
let experiment;

beforeAll(async () => {
  const read = (name) =>
    readFileSync(
      path.join(ROOT, `experiments/data/simulated-${name}.csv`),
      "utf8",
    )
      .trim()
      .split("\n")
      .slice(1);
  const positions = new Map(
    read("stations").map((line) => [line.slice(0, 5), line.slice(6)]),
  );
  const lines = read("readings")
    .filter((_, index) => index % 8 === 0)
    .map(
      (line, index) =>
        `${line.replace("sim", "<s>")},${positions.get(line.split(",")[1])},${index % 7}`,
    );
  const dataset = await stack.api.upload(
    `time,station,${TARGET},latitude,longitude,__proto__\n${lines.join("\n")}\n`,
    { name: MARKUP },
  );
  const config = {
    name: MARKUP + "x".repeat(120),
    dataset: dataset.id,
    target: TARGET,
    models: [
      {
        name: FOREST,
        type: "forest",
        grid: { maxDepth: [2, 4], numTrees: [3, 6] },
      },
      {
        name: "__proto__",
        type: "kernel",
        grid: { hDays: [7, 14, 28, 56, 99], hHours: [1, 2, 3, 4, 5] },
      },
      { name: "123", type: "linear" },
    ],
  };
  experiment = await stack.api.run(config);
  const oneFold = await stack.api.run({
    ...config,
    name: "one fold",
    forecasts: [
      { latitude: 60, longitude: 15, date: "2023-01-15", cutoff: "hour" },
    ],
    validation: { method: "holdout", testFraction: 0 },
  });
  const auto = await stack.api.run({
    name: "auto",
    dataset: dataset.id,
    target: TARGET,
    models: "auto",
    effort: "quick",
    validation: { folds: 2 },
  });
  addresses = [
    "/",
    "/fit",
    `/fit?dataset=${dataset.id}&target=${encodeURIComponent(TARGET)}`,
    ...["", "/predict", "/winners"].map(
      (tab) => `/experiments/${auto.id}${tab}`,
    ),
    ...[
      "",
      "/parameters",
      `/winners?model=${encodeURIComponent(FOREST)}`,
      "/setup",
      "/failures",
    ].map((tab) => `/experiments/${experiment.id}${tab}`),
    `/experiments/${oneFold.id}`,
    `/experiments/new?from=${experiment.id}`,
    `/compare?id=${experiment.id}&id=${oneFold.id}`,
    `/forecast?experiment=${experiment.id}`,
    "/datasets",
    ...["", "/columns", "/correlations", "/seasons", "/query"].map(
      (tab) => `/datasets/${dataset.id}${tab}`,
    ),
    "/workers",
    "/workers/nowhere",
  ];
});

function faultsOn(page) {
  return page.evaluate(() => ({
    markup: [...document.querySelectorAll("main :is(img, i, u, s)")].map(
      (element) => element.outerHTML,
    ),
    sideways: document.documentElement.scrollWidth > innerWidth,
    alerts: [...document.querySelectorAll("[role=alert]")].map(
      (element) => element.textContent,
    ),
    slips: document.body.textContent.match(
      /NaN|undefined|\[object|could not be shown/g,
    ),
    unlabelledCharts: [...document.querySelectorAll(".chart > svg:first-child")]
      .filter(
        (chart) =>
          chart.querySelector("[data-mark$='axis tick label']") &&
          !chart.querySelector("[data-mark$='axis label']"),
      )
      .map((chart) => chart.ariaLabel)
      // These two name each of their axes or rows.
      .filter((label) => !/^(Parallel|Correlations)/.test(label)),
  }));
}

test.each([
  ["light, on a desktop", { viewport: DESKTOP, colorScheme: "light" }],
  ["dark, on a phone", { viewport: PHONE, colorScheme: "dark" }],
])(
  "every page is accessible, fits its width and shows markup as text: %s",
  async (_, options) => {
    const page = await open(stack.api, "/", options);
    await page.getByText(`${TARGET} in ${MARKUP}`).first().waitFor();
    for (const address of addresses) {
      // As a link does, which is quicker than loading the page again.
      await page.evaluate((next) => history.pushState(null, "", next), address);
      await loaded(page);
      expect.soft(await faultsOn(page), address).toEqual({
        markup: [],
        sideways: false,
        alerts: [],
        slips: null,
        unlabelledCharts: [],
      });
      expect.soft(await seriousFindings(page), address).toEqual([]);
    }
  },
);

test("a model has one colour in every view, and its name survives the address", async () => {
  allow(/status of 4\d\d.*onnx/);
  const page = await open(stack.api, `/experiments/${experiment.id}`);
  const colorOf = (locator, property) =>
    locator.evaluate(
      (element, key) => getComputedStyle(element)[key],
      property,
    );
  let bars;
  await eventually(async () => {
    bars = await region(page, "RMSE by model")
      .locator("[data-mark=bar] rect")
      .evaluateAll((all) => all.map((bar) => getComputedStyle(bar).fill));
    return new Set(bars).size;
  }).toBe(4);
  const place = [
    ...new Set(experiment.leaderboard.map(({ model }) => model)),
  ].indexOf(FOREST);

  await button(page, "Next").click();
  await eventually(async () =>
    (await rowsOf(page, "Leaderboard")).map(({ Rank }) => Rank),
  ).toEqual(["26", "27", "28", "29", "30"]);
  await field(page, "Model").selectOption(FOREST);
  await page.reload();
  await eventually(async () =>
    (await rowsOf(page, "Leaderboard")).map(({ Model }) => Model),
  ).toEqual(Array(4).fill(FOREST));
  await eventually(() =>
    colorOf(
      region(page, "Leaderboard").locator(".swatch").first(),
      "backgroundColor",
    ),
  ).toBe(bars[place]);

  await link(page, "Winners").click();
  await button(page, FOREST).click();
  await eventually(() =>
    colorOf(
      region(page, "Feature importances")
        .locator("[data-mark=bar] rect")
        .first(),
      "fill",
    ),
  ).toBe(bars[place]);
  await region(page, "Error by station")
    .getByRole("img", { name: /^Map/ })
    .waitFor();

  await button(page, "__proto__").click();
  await button(page, "ONNX").click();
  await page
    .getByRole("alert")
    .getByText(/kernel/i)
    .waitFor();
});

test("the theme follows the system until the reader chooses, and then stays", async () => {
  const page = await open(stack.api, "/workers", { colorScheme: "dark" });
  const redOfPage = () =>
    page.evaluate(() =>
      Number(
        /\d+/.exec(getComputedStyle(document.documentElement).backgroundColor),
      ),
    );
  await eventually(redOfPage).toBeLessThan(40);
  await button(page, "Switch between light and dark").click();
  await page.reload();
  await eventually(redOfPage).toBeGreaterThan(220);
});

test("a file that cannot be read is refused in place, and a reading option mends it", async () => {
  allow(/status of 400/);
  const page = await open(stack.api, "/datasets");
  const buffer = Buffer.from("day,rain\n01/02/2020,1\n03/04/2020,2\n");
  await field(page, "Choose files").setInputFiles({
    name: "days.csv",
    mimeType: "text/csv",
    buffer,
  });
  await field(page, "Reading options").fill("dateOrder: sideways");
  await button(page, "Upload").click();
  await page.getByRole("alert").getByText("day-first").waitFor();
  await field(page, "Reading options").fill("dateOrder: day-first");
  await button(page, "Upload").click();
  await eventually(async () =>
    (await rowsOf(page, "First rows")).map(({ day }) => day),
  ).toEqual(["2020-02-01", "2020-04-03"]);

  await link(page, "Query").click();
  await field(page, "Compute").selectOption("sum");
  await field(page, "Only rows where").selectOption("rain");
  await field(page, "Value").fill("2");
  await eventually(() => rowsOf(page, "Groups")).toEqual([
    { "month of day": "4", "sum of rain": "2" },
  ]);
});

test("the keyboard alone opens an experiment, sorts it and deletes it", async () => {
  allow(/status of 404/);
  const { id } = await stack.api.run({
    ...experiment.config,
    name: "by keyboard",
  });
  const page = await open(stack.api, "/");
  const hasFocus = (control) =>
    control.evaluate((element) => element === document.activeElement);
  async function press(control, key = "Tab") {
    for (let presses = 0; !(await hasFocus(control)); presses++) {
      expect(presses).toBeLessThan(40);
      await page.keyboard.press(key);
    }
    expect(
      await control.evaluate(
        (element) => getComputedStyle(element).outlineStyle,
      ),
    ).toBe("solid");
    await page.keyboard.press("Enter");
  }
  await loaded(page);
  await press(link(page, "Skip to the content"));
  await press(link(page, "by keyboard"));
  await loaded(page);
  await eventually(() => hasFocus(page.getByRole("main"))).toBe(true);
  await press(button(page, "Rank"));
  await eventually(
    async () => (await rowsOf(page, "Leaderboard"))[0].Rank,
  ).toBe("30");

  const remove = button(page, "Delete this experiment");
  await press(remove, "Shift+Tab");
  await page.keyboard.press("Escape");
  await eventually(() => hasFocus(remove)).toBe(true);
  await press(remove);
  await press(button(page, "Delete"));
  await link(page, "one fold").waitFor();
  await link(page, "by keyboard").waitFor({ state: "detached" });
  await page.goto(`/experiments/${id}`);
  await page.getByText("There is no such experiment").waitFor();
});

// Last, because it buries the other tests' experiments.
test("a picker's search reaches past the latest 100, and a forecast starts as its config asks", async () => {
  await stack.deployment.sql(
    `INSERT INTO experiments
     SELECT (jsonb_populate_record(old, jsonb_build_object('id', 'exp_' || copy, 'name', 'later', 'created_at', now()))).*
     FROM experiments AS old, generate_series(1, 100) AS copy WHERE id = $1`,
    [experiment.id],
  );
  const page = await open(stack.api, "/forecast");
  await field(page, "Search all experiments").fill("one fold");
  const option = page.getByRole("option", { name: "one fold" });
  await field(page, "Experiment").selectOption(
    await option.getAttribute("value"),
  );
  await eventually(() => field(page, "Readings before").inputValue()).toBe(
    "hour",
  );
});
