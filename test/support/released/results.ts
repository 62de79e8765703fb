import { readFileSync } from "node:fs";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import { ROOT } from "../processes.js";
import { csvOf, TABLES } from "./tables.js";

export const fixturePath = (name) =>
  path.join(ROOT, "test/fixtures/released", `${name}.json.gz`);

export function readFixture(name) {
  return JSON.parse(gunzipSync(readFileSync(fixturePath(name))).toString());
}

export async function uploadTables(api, names = Object.keys(TABLES)) {
  for (const name of names) await api.upload(csvOf(TABLES[name]), { name });
}

/** Ids and clock readings differ from run to run. The rest are judgements and advice, which may improve. */
const UNSTABLE = new Set([
  "id",
  "modelId",
  "experiment",
  "forecast",
  "createdAt",
  "warnings",
  "summary",
  "difference",
  "tied",
  "tiedWithBest",
  "cheapestTied",
  "widenedConfig",
]);

export function stable(answer) {
  return JSON.parse(
    JSON.stringify(answer, (key, value) =>
      UNSTABLE.has(key) ? undefined : value,
    ),
  );
}

/** Waits for an experiment, and gives all that must not depend on when or how its tasks ran. */
export async function resultsOf(api, id) {
  const { status, rows, features, classes, winners, verdict, leaderboard } =
    await api.finish(id);
  const models = [];
  for (const { modelId } of winners) {
    models.push({
      ...(await api.get(`/models/${modelId}`)),
      diagnostics: await api.get(`/models/${modelId}/diagnostics`),
    });
  }
  const { items: forecasts } = await api.get(`/experiments/${id}/forecasts`);
  return stable({
    status,
    rows,
    features,
    classes,
    leaderboard,
    winners,
    verdict,
    models,
    forecasts,
  });
}
