// Simulated tables on which a careless fit or score is wrong without a word.
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { useStack } from "./support/deployment.js";
import { GRIDFOLD, ROOT } from "./support/processes.js";
import { execFileSync } from "node:child_process";

const stack = useStack();

const caseFile = (name) => path.join(ROOT, `test/fixtures/cases/${name}.csv`);
const gridfold = (...args) =>
  execFileSync(process.execPath, [GRIDFOLD, ...args, "--url", stack.api.url], {
    encoding: "utf8",
    stdio: "pipe",
  });

async function runOn(name, keys) {
  const { id } = await stack.api.upload(readFileSync(caseFile(name)));
  return stack.api.run({ name, dataset: id, target: "y", ...keys });
}

const codesOf = ({ verdict }) => verdict.warnings.map(({ code }) => code);

test("a total that is 1 but for its last bit does not move a prediction", async () => {
  const { winners } = await runOn("near-constant", {
    models: [{ type: "linear", params: { regParam: 0.01 } }],
  });
  const { predictions } = await stack.api.post(
    `/models/${winners[0].modelId}/predict`,
    {
      rows: [{ sand: 0.5, clay: 0.2, rain: 0.5, total: 0.999999 }],
    },
  );
  expect(predictions[0]).toBeCloseTo(1, 1);
});

test("boosting on a tiny target does not stop at once", async () => {
  const params = {
    maxDepth: 4,
    maxIter: 200,
    validationFraction: 0.2,
    patience: 10,
  };
  const { best } = await runOn("tiny-target", {
    metric: "r2",
    models: [{ type: "gbt", params }],
  });
  expect(best.mean).toBeCloseTo(0.905, 2);
});

/** Runs `boost` with no parameters through the command. */
function boostOn(name, keys = {}) {
  const config = path.join(stack.deployment.root, `${name}.json`);
  const dataset = caseFile(name);
  const models = [{ type: "boost" }];
  writeFileSync(
    config,
    JSON.stringify({ name, dataset, target: "y", models, ...keys }),
  );
  return JSON.parse(gridfold("run", config, "--json"));
}

test("boost tells an infinite ratio from an ordinary one", async () => {
  const { best, bestModelId } = boostOn("infinite-ratio");
  expect(best.mean).toBeLessThan(1);
  const { predictions } = await stack.api.post(
    `/models/${bestModelId}/predict`,
    { rows: [{ ratio: 6, x: 0 }] },
  );
  expect(predictions[0]).toBeCloseTo(6, 0);
});

test("boost learns from a gap that is the signal", () => {
  const keys = { target: "churn", task: "classification" };
  const { metric, best } = boostOn("missing-is-signal", keys);
  expect(metric).toBe("areaUnderROC");
  expect(best.mean).toBeGreaterThanOrEqual(0.93);
});

test("boost is not misled by a category of 200 levels and no effect", () => {
  const { best } = boostOn("useless-category", {
    features: ["agent", "x", "z"],
  });
  expect(best.mean).toBeLessThanOrEqual(1.12);
});

test("folds of one row are warned of, and pooled", async () => {
  const ended = await runOn("24-rows", {
    validation: { folds: 24, testFraction: 0 },
    models: [{ type: "linear" }],
  });
  const rmse = expect.closeTo(1.0798, 4);
  expect(ended.winners[0].pooled).toMatchObject({
    rmse,
    r2: expect.closeTo(0.832, 3),
  });
  expect(ended.leaderboard[0].pooled).toMatchObject({ rmse });
  expect(codesOf(ended)).toEqual(["tiny-folds"]);
  const shown = gridfold("show", ended.id);
  expect(shown).toMatch(/^linear +1\.0798 +1\.1659 +0\.96797 +0\.83180$/m);
});

test("a losing fit that ran out of steps is warned of, from the cache too", async () => {
  const keys = {
    task: "classification",
    metric: "logLoss",
    models: [{ type: "logistic", grid: { maxIter: [1, 100] } }],
    target: "sick",
    features: ["x", "z"],
  };
  for (const reused of [0, 2]) {
    const ended = await runOn("rare-class-in-groups", keys);
    expect(ended.reused.candidates).toBe(reused);
    expect(codesOf(ended)).toContain("not-converged");
  }
});
