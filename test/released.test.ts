// Today's code against what release 0.1.0 (9e305c5) answered on simulated tables. Numbers must
// be equal to the bit, and answers may gain fields. support/released/capture.js makes the fixtures.
import { loadModel } from "gridfold";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Deployment } from "./support/deployment.js";
import { CORRECTED, SCORED } from "./support/released/configs.js";
import {
  readFixture,
  resultsOf,
  stable,
  uploadTables,
} from "./support/released/results.js";

/** The release gave a linear model's scores of two classes as probabilities, also beyond 0 and 1. */
function bounded(answer) {
  const bound = (scores) =>
    scores.map((score) => Math.min(1, Math.max(0, score)));
  return JSON.parse(JSON.stringify(answer), (key, value) => {
    if (key === "probabilities") return bound(value);
    if (!value?.curves) return value;
    return {
      ...value,
      sample: { ...value.sample, predicted: bound(value.sample.predicted) },
    };
  });
}

describe("scores", () => {
  const [released, corrected] = ["scores", "corrected"]
    .map(readFixture)
    .map(stable);
  const deployment = new Deployment();
  let api;
  beforeAll(async () => {
    await deployment.prepare("postgres");
    [api] = await Promise.all([
      deployment.startApi(),
      deployment.startWorker(),
    ]);
    await uploadTables(api);
  });
  afterAll(() => deployment.close());

  async function run(name) {
    const config = SCORED.find((each) => each.name === name);
    return resultsOf(api, (await api.post("/experiments", config)).id);
  }

  for (const { name } of SCORED.filter((each) => !(each.name in CORRECTED))) {
    test(`${name}: as released`, async () => {
      expect(released[name].status).toBe("completed");
      expect(await run(name)).toMatchObject(bounded(released[name]));
    });
  }

  for (const [name, reason] of Object.entries(CORRECTED)) {
    test(`${name}: as corrected, since ${reason}`, async () => {
      const results = await run(name);
      expect(results.status).toBe("completed");
      expect(results).toMatchObject(corrected[name]);
      expect(results.leaderboard).not.toMatchObject(released[name].leaderboard);
    });
  }
});

describe("model files", () => {
  for (const { name, file, description, rows, answer } of readFixture(
    "models",
  )) {
    test(`${name}: predicts as released, also when saved again`, async () => {
      const opened = await loadModel(Buffer.from(file, "base64"));
      for (const model of [opened, await loadModel(opened.toBytes())]) {
        expect(model.describe()).toMatchObject(description);
        expect(model.predict(rows)).toMatchObject(bounded(answer));
      }
    });
  }
});
