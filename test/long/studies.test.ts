// The studies that take a minute each.
import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { example } from "../support/command.js";
import { outsideData } from "../support/needs.js";
import { ROOT } from "../support/processes.js";
import { testScores, useStudies } from "../support/studies.js";

const { write, json, run } = useStudies();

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
