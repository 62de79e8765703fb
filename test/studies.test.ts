// The configs in experiments/ run as they are, on the public data.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { example, useCommand } from "./support/command.js";
import { outsideData } from "./support/needs.js";
import { ROOT } from "./support/processes.js";
import { simulatedGhcnh } from "./support/simulated.js";

const { up, onOneFolder, sandbox, write } = useCommand();
const { env, gridfold, json } = onOneFolder();
beforeAll(async () => {
  await up(env);
});

const run = (context, name) =>
  json("run", example(name), "--data", outsideData(context));
const testScores = ({ winners, metric }) =>
  Object.fromEntries(
    winners.map((winner) => [winner.model, winner.test[metric]]),
  );

test("pressure in New York", async (context) => {
  const { stdout } = await gridfold(
    "run",
    example("nyc-pressure"),
    "--data",
    outsideData(context),
  );
  expect(stdout).toContain("21 candidates x 3 folds");
  expect(stdout).toMatch(
    /CV RMSE +Train RMSE +Test RMSE.*\nforest( +5\.\d+){3}.*\ngbt( +[45]\.\d+){3}.*\nridge( +[67]\.\d+){3}/,
  );
});

test("sea-level pressure", async (context) => {
  const { ridge, gbt, forest } = testScores(
    await run(context, "sea-level-pressure"),
  );
  expect(Math.max(gbt, forest)).toBeLessThan(0.9 * ridge);
});

test("the newer learners against the Spark grid, on one year of the pressure data", async (context) => {
  const [spark, learners] = ["", "-learners"].map((suffix) =>
    parse(readFileSync(example(`sea-level-pressure${suffix}`), "utf8")),
  );
  // The comparison is fair only while the rows, the folds and the grid are the same.
  expect({
    ...learners,
    name: spark.name,
    models: learners.models.slice(0, spark.models.length),
  }).toEqual(spark);
  const dataset = { files: ["isd/raw/725300-94846-1983"] };
  const config = write("learners.json", { ...learners, dataset });
  const { ridge, gbt, forest, boost, extraTrees, mlp } = testScores(
    await json("run", config, "--data", outsideData(context)),
  );
  expect(Math.max(boost, extraTrees)).toBeLessThan(
    0.95 * Math.min(gbt, forest),
  );
  expect(mlp).toBeLessThan(ridge);
});

test("sea-level pressure on simulated GHCNh files", async () => {
  const data = sandbox.folder();
  mkdirSync(path.join(data, "ghcnh"), { recursive: true });
  for (const station of [1, 2, 3]) {
    writeFileSync(
      path.join(data, "ghcnh", `${station}.psv`),
      simulatedGhcnh(station, 500),
    );
  }
  const { ridge, gbt } = testScores(
    await json("run", example("sea-level-pressure-ghcnh"), "--data", data),
  );
  // One flagged pressure among the test rows would make it over 20.
  expect(ridge).toBeLessThan(8);
  expect(gbt).toBeLessThan(ridge / 3);
});

test("neighbourhood income, which only a group split tests honestly", async (context) => {
  const [shuffled, grouped] = [
    await run(context, "neighbourhood-income"),
    await run(context, "neighbourhood-income-by-group"),
  ];
  expect(shuffled.winners[0].train.mse).toBeCloseTo(0, 9);
  expect(testScores(grouped).linear).toBeGreaterThan(
    50 * testScores(shuffled).linear,
  );
});

test("temperature forecast", async (context) => {
  const { forecasts } = await run(context, "temperature-forecast");
  expect(
    forecasts.map(({ model, values }) => `${model} ${values.length}`),
  ).toEqual(["sum 11", "product 11", "tree 11", "forest 11"]);
  expect(forecasts[1].values[0]).toBeCloseTo(6.04124, 5);
});

test("kernel widths, with the figures that the docs give", async (context) => {
  const { winners } = await run(context, "kernel-widths");
  const page = readFileSync(path.join(ROOT, "docs/studies.md"), "utf8").replace(
    / +/g,
    " ",
  );
  expect(winners).toHaveLength(4);
  for (const { model, params, cv, test: held } of winners) {
    const widths = `${params.hDistanceKm} | ${params.hDays} | ${params.hHours}`;
    expect(page).toContain(
      `\`${model}\` | ${widths} | ${cv.mean.toFixed(3)} | ${held.rmse.toFixed(3)} |`,
    );
  }
});
