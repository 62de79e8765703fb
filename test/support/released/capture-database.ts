// Fills a release's database with work in every state, and records its rows and answers.
import { readFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import pg from "pg";
import { until } from "../processes.js";
import { SCORED } from "./configs.js";
import { resultsOf, uploadTables } from "./results.js";
import { NEW_ROWS } from "./tables.js";

const configOf = (name, changes = {}) => ({
  ...SCORED.find((each) => each.name === name),
  ...changes,
});

const FINISHED = [
  configOf("every regressor", { cache: true }),
  configOf("every regressor", { cache: true, name: "reused" }),
  configOf("every classifier"),
  configOf("forecasts"),
  configOf("halving by trees"),
  // What was stored stays as it is, even where today's results differ.
  configOf("a column that is constant but for rounding", { cache: true }),
  configOf("group folds of a rare class"),
];

const hasStarted = (condition) =>
  `EXISTS (SELECT FROM tasks WHERE experiment_id = experiments.id AND starts > 0 AND ${condition})`;

/** A name, a config, and the condition on which the experiment starts no more tasks. */
const UNFINISHED = [
  ["queued", "stratified classes", "true"],
  ["half scored", "time folds with a gap", hasStarted("true")],
  ["abandoned", "holdout", hasStarted("true")],
  ["in a round of TPE", "TPE search", hasStarted("id LIKE '%-round%'")],
  [
    "in a round of halving",
    "halving by trees",
    hasStarted("id LIKE '%-round%'"),
  ],
  ["between refits", "group folds", hasStarted("kind = 'refit'")],
  ["amid forecasts", "forecasts", hasStarted("kind = 'forecast'")],
];

const IS_HELD = `CASE name WHEN 'cancelled' THEN ${hasStarted("true")}
  ${UNFINISHED.map(([name, , condition]) => `WHEN '${name}' THEN ${condition}`).join(" ")} ELSE false END`;

/** The worker takes a skipped update for a task that is no longer owed. "abandoned" keeps a running task, as after a crash. */
const HOLD = `
  CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    RETURN CASE WHEN EXISTS (
      SELECT FROM experiments WHERE id = NEW.experiment_id AND ${IS_HELD}
        AND (NEW.status = 'running' OR (NEW.status = 'completed' AND name = 'abandoned'))
    ) THEN NULL ELSE NEW END;
  END $$;
  CREATE TRIGGER hold BEFORE UPDATE ON tasks FOR EACH ROW EXECUTE FUNCTION hold()`;

/** Each after those that it refers to. The queue is left out, since the tasks restore it. */
const TABLES = [
  "_prisma_migrations",
  "deployment",
  "datasets",
  "dataset_names",
  "dataset_chunks",
  "cached_results",
  "experiments",
  "candidates",
  "fold_scores",
  "forecasts",
  "tasks",
  "models",
  "model_chunks",
];

/** How the release finds the Postgres of a data folder. */
function findPostgres(dataDir) {
  const read = (file) => readFileSync(path.join(dataDir, file), "utf8");
  const [password, version] = ["postgres/password", "postgres/data/PG_VERSION"];
  const names = { user: "gridfold", database: "postgres" };
  return {
    dataFolder: { ...names, password, version, major: read(version) },
    connection: {
      ...names,
      host: "127.0.0.1",
      port: Number(read("postgres/data/postmaster.pid").split("\n")[3]),
      password: read(password),
    },
  };
}

async function runToTheEnd(api, client) {
  const ids = [];
  for (const config of FINISHED) {
    const { body } = await api.send("POST", "/experiments", config, {
      "Idempotency-Key": config.name,
    });
    await api.finish(body.id);
    ids.push(body.id);
    if (config.forecasts) {
      await api.post(`/experiments/${body.id}/forecasts?wait=60`, {
        ...config.forecasts[0],
        date: "2023-04-02",
      });
    }
  }
  const { id } = await api.post(
    "/experiments",
    configOf("holdout", { name: "cancelled" }),
  );
  await untilHeld(client);
  await api.post(`/experiments/${id}/cancel`);
  return [...ids, id];
}

function untilHeld(client) {
  return until(async () => {
    const { rowCount } = await client.query(`
      SELECT FROM experiments WHERE finished_at IS NULL AND (NOT ${IS_HELD} OR (name <> 'abandoned' AND ${hasStarted("status = 'running'")}))`);
    return rowCount === 0;
  });
}

async function askAbout(api, ended, unfinished) {
  const addresses = [
    "/datasets",
    "/datasets/mixed",
    "/datasets/stations/preview",
    "/datasets/mixed/profile",
  ];
  const predictions = {};
  for (const id of ended) {
    const parts = ["", "/leaderboard", "/scores", "/tasks", "/forecasts"];
    addresses.push(
      `/models?experiment=${id}`,
      ...parts.map((part) => `/experiments/${id}${part}`),
    );
    const { config, winners } = await api.get(`/experiments/${id}`);
    const rows = NEW_ROWS[config.dataset]?.slice(-4);
    for (const { modelId } of winners) {
      addresses.push(`/models/${modelId}`, `/models/${modelId}/diagnostics`);
      if (rows) {
        predictions[modelId] = {
          rows,
          answer: await api.post(`/models/${modelId}/predict`, { rows }),
        };
      }
    }
  }
  for (const id of unfinished) {
    addresses.push(
      `/experiments/${id}/leaderboard`,
      `/experiments/${id}/tasks`,
    );
  }
  const answers = {};
  for (const address of addresses) answers[address] = await api.get(address);
  return { answers, predictions };
}

export async function captureDatabase(api, dataDir) {
  const { dataFolder, connection } = findPostgres(dataDir);
  const client = new pg.Client(connection);
  await client.connect();
  try {
    await client.query(HOLD);
    await uploadTables(api, ["mixed", "stations", "awkward"]);
    const ended = await runToTheEnd(api, client);
    const unfinished = [];
    for (const [name, config] of UNFINISHED) {
      unfinished.push(
        (await api.post("/experiments", configOf(config, { name }))).id,
      );
    }
    await untilHeld(client);

    const tables = {};
    for (const table of TABLES) {
      const { rows } = await client.query(
        `SELECT json_agg(stored) AS rows FROM ${table} stored`,
      );
      tables[table] = rows[0].rows;
    }
    tables.deployment[0].secret = "of no deployment";
    const asked = await askAbout(api, ended, unfinished);

    await client.query("DROP FUNCTION hold CASCADE");
    const outcomes = {};
    for (const id of unfinished) outcomes[id] = await resultsOf(api, id);
    const captured = {
      dataFolder,
      tables,
      ...asked,
      outcomes,
      submitted: FINISHED,
    };
    // A worker's id starts with the name of its host.
    return JSON.parse(
      JSON.stringify(captured).replaceAll(`"${os.hostname()}-`, '"host-'),
    );
  } finally {
    await client.end();
  }
}
