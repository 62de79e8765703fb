import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { example } from "./support/command.js";
import { outsideData } from "./support/needs.js";
import { simulatedGhcnh } from "./support/simulated.js";
import { testScores, useStudies } from "./support/studies.js";

const { sandbox, gridfold, json, run } = useStudies();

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
