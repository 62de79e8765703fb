import { expect, test } from "vitest";
import { DEFAULTS, fitForest, predictRow } from "../examples/node/forest.mjs";
import { inExample, onPar, useExamples } from "./support/examples.js";
import { needPython } from "./support/python.js";

const { startWorker, runStudy, expectSeasons, expectSound } = useExamples();

test("XGBoost, LightGBM and a pipeline do about as well as boost", async (context) => {
  needPython(context, "xgboost", "lightgbm", "sklearn", "pandas", "pyarrow");
  const worker = await startWorker(inExample("python/trainers.yaml"));
  const winners = await runStudy("python");
  for (const name of ["xgboost", "lightgbm", "splines"]) {
    expect(winners[name].test.rmse).toBeLessThan(onPar(winners.boost));
    await expectSeasons(winners[name]);
  }
  await worker.stop();
});

test("the Node trainer passes the check, and does about as well as extraTrees", async () => {
  await expectSound(inExample("node/trainers.yaml"));
  const worker = await startWorker(inExample("node/trainers.yaml"));
  const winners = await runStudy("node");
  expect(winners["node-forest"].test.rmse).toBeLessThan(
    onPar(winners.extraTrees),
  );
  await expectSeasons(winners["node-forest"]);
  await worker.stop();
});

test("the Node forest learns from categories, gaps and weights", () => {
  const cases = [
    { values: ["a", 1], outputs: [1, 0], weight: 3 },
    { values: ["a", 1], outputs: [0, 1], weight: 1 },
    { values: ["b", 1], outputs: [0, 1], weight: 1 },
    { values: ["b", 1], outputs: [1, 0], weight: 0 },
    { values: ["b", null], outputs: [1, 0], weight: 1 },
  ];
  const rows = cases.flatMap((row) => Array(5).fill(row));
  const forest = fitForest(rows, DEFAULTS, 1);
  const chances = cases.map(({ values }) => predictRow(forest, values)[0]);
  expect(chances).toEqual(
    [0.75, 0.75, 0, 0, 1].map((p) => expect.closeTo(p, 6)),
  );
  expect(() => fitForest(rows, { ...DEFAULTS, depth: 2.5 }, 1)).toThrow(
    "depth must be a whole number",
  );
});
