// Writes test/fixtures/released. Start it with capture.js.
import { writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, inject, test } from "vitest";
import { ROOT } from "../processes.js";
import { captureDatabase } from "./capture-database.js";
import { CORRECTED, SCORED, WITH_MODEL_FILES } from "./configs.js";
import { fixturePath, resultsOf, uploadTables } from "./results.js";
import { withStack } from "./stack.js";
import { NEW_ROWS } from "./tables.js";

const release = inject("release");

function writeFixture(name, content) {
  writeFileSync(
    fixturePath(name),
    gzipSync(JSON.stringify(content), { level: 9 }),
  );
}

async function score(api, configs) {
  await uploadTables(api);
  const results = {};
  for (const config of configs) {
    const { id } = await api.post("/experiments", config);
    results[config.name] = await resultsOf(api, id);
  }
  return results;
}

async function downloadModels(api) {
  const library = path.resolve(release, "packages/library/dist/index.js");
  const { loadModel } = await import(pathToFileURL(library).href);
  const experiments = await api.all("/experiments?limit=100");
  const models = [];
  for (const { name, dataset } of WITH_MODEL_FILES) {
    const { id } = experiments.find((each) => each.name === name);
    for (const winner of (await api.get(`/experiments/${id}`)).winners) {
      const response = await fetch(
        `${api.url}/api/v1/models/${winner.modelId}/file`,
      );
      const file = Buffer.from(await response.arrayBuffer());
      const model = await loadModel(file);
      models.push({
        name: `${name}: ${winner.model}`,
        file: file.toString("base64"),
        description: model.describe(),
        rows: NEW_ROWS[dataset],
        answer: model.predict(NEW_ROWS[dataset]),
      });
    }
  }
  return models;
}

test("scores", () =>
  withStack(release, async (api) => {
    const scores = await score(api, SCORED);
    expect(
      Object.keys(scores).filter(
        (name) => scores[name].status !== "completed" && !(name in CORRECTED),
      ),
    ).toEqual([]);
    writeFixture("scores", scores);
    writeFixture("models", await downloadModels(api));
  }));

// The only part that this checkout answers, and not the release.
test("corrected", () =>
  withStack(ROOT, async (api) => {
    const scores = await score(
      api,
      SCORED.filter(({ name }) => name in CORRECTED),
    );
    expect(Object.keys(scores)).toEqual(Object.keys(CORRECTED));
    writeFixture("corrected", scores);
  }));

test("database", () =>
  withStack(release, async (api, dataDir) => {
    const captured = await captureDatabase(api, dataDir);
    const owed = captured.tables.experiments.filter(
      (each) => !each.finished_at,
    );
    expect(owed).toHaveLength(Object.keys(captured.outcomes).length);
    writeFixture("database", captured);
  }));
