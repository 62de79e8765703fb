// Each fixture has the rows that an earlier Gridfold wrote for small simulated datasets, and what
// its API answered about them. Answers may gain fields.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Deployment } from "./support/deployment.js";
import { ROOT } from "./support/processes.js";
import { readFixture, resultsOf, stable } from "./support/released/results.js";

const read = (...parts) => readFileSync(path.join(...parts), "utf8");
const readMigration = (name) =>
  read(ROOT, "prisma/migrations", name, "migration.sql");

/** An API on the restored rows. It has no worker yet, so what was unfinished still is. */
function useRestored(tables, options?) {
  const stack = { deployment: new Deployment() };
  const { deployment } = stack;
  beforeAll(async () => {
    await deployment.prepare("postgres", options);
    await deployment.sql(
      "CREATE TABLE _prisma_migrations (id text, checksum text, migration_name text, finished_at timestamptz, applied_steps_count int)",
    );
    for (const { migration_name } of tables._prisma_migrations) {
      await deployment.sql(readMigration(migration_name));
    }
    for (const [table, rows] of Object.entries(tables)) {
      await deployment.sql(
        `INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1)`,
        [JSON.stringify(rows)],
      );
    }
    stack.api = await deployment.startApi();
  });
  afterAll(() => deployment.close());
  return stack;
}

function testStored(stack, answers, predictions) {
  test("answers as it did", async () => {
    for (const [address, answer] of Object.entries(answers)) {
      expect(await stack.api.get(address), address).toMatchObject(answer);
    }
  });

  test("names the best model of each completed experiment, and lists only the metrics that it took", async () => {
    const { api } = stack;
    const { items } = await api.get("/experiments?status=completed");
    expect(items.length).toBeGreaterThan(0);
    for (const { id, best, winners, bestModelId } of items) {
      expect(bestModelId).toBe(
        winners.find(({ model }) => model === best.model).modelId,
      );
      const [{ metrics }] = (await api.get(`/experiments/${id}/leaderboard`))
        .items;
      expect(metrics).toHaveProperty("rmse");
      expect(metrics).not.toHaveProperty("f1");
    }
  });

  test("has models that predict as they did, and can be downloaded", async () => {
    const { api } = stack;
    for (const [id, { rows, answer }] of predictions) {
      // The release gave a linear classifier's raw score as its probability.
      const probabilities = answer.probabilities?.map((score) =>
        Math.min(1, Math.max(0, score)),
      );
      expect(await api.post(`/models/${id}/predict`, { rows })).toEqual({
        ...answer,
        probabilities,
        classProbabilities: probabilities?.map((each) => [1 - each, each]),
      });
      expect((await fetch(`${api.url}/api/v1/models/${id}/file`)).status).toBe(
        200,
      );
    }
  });
}

describe("a database of the first format", () => {
  const { config, row, predictions, answers, tables } = JSON.parse(
    read(ROOT, "test/fixtures/first-database.json"),
  );
  const first = {
    migration_name: "20261220000000_init",
    finished_at: "2026-12-20",
  };
  const stack = useRestored({ _prisma_migrations: [first], ...tables });
  testStored(
    stack,
    answers,
    Object.entries(predictions).map(([id, answer]) => [
      id,
      { rows: [row], answer },
    ]),
  );

  test("completes its unfinished experiment", async () => {
    const { api, deployment } = stack;
    await deployment.startWorker();
    const [old, unfinished] = await Promise.all(
      ["old", "unfinished"].map((name) =>
        api.finish(tables.experiments.find((each) => each.name === name).id),
      ),
    );
    expect(old.verdict.best.mean).toBe(old.leaderboard[0].mean);
    expect(old.winners[0].cv.folds).toEqual(
      old.leaderboard.find(({ model }) => model === "linear").folds,
    );
    expect([unfinished.status, stable(unfinished.leaderboard)]).toEqual([
      "completed",
      stable(old.leaderboard),
    ]);
    expect(
      (
        await api.send("POST", "/experiments", config, {
          "Idempotency-Key": "old",
        })
      ).body.id,
    ).toBe(old.id);
  });
});

describe("a database of release 0.1.0", () => {
  const { dataFolder, tables, answers, predictions, outcomes, submitted } =
    readFixture("database");
  const stack = useRestored(tables, { ownPostgres: true });
  const idOf = (name) =>
    tables.experiments.find((each) => each.name === name).id;
  testStored(stack, answers, Object.entries(predictions));

  test("was made by migrations that have not been edited since", () => {
    for (const {
      migration_name: name,
      checksum,
    } of tables._prisma_migrations) {
      expect(
        createHash("sha256").update(readMigration(name)).digest("hex"),
        name,
      ).toBe(checksum);
    }
  });

  // A cluster is too large for a fixture, so this checks what opening the release's depends on.
  test("would be found in its data folder, by a Postgres of the same major version", () => {
    const { folder, url } = stack.deployment.postgres;
    const dataDir = path.dirname(folder);
    expect(read(dataDir, dataFolder.version)).toBe(dataFolder.major);
    expect(new URL(url)).toMatchObject({
      username: dataFolder.user,
      password: read(dataDir, dataFolder.password),
      pathname: `/${dataFolder.database}`,
    });
  });

  test("knows its idempotency keys", async () => {
    for (const config of submitted) {
      const { body } = await stack.api.send("POST", "/experiments", config, {
        "Idempotency-Key": config.name,
      });
      expect(body.id, config.name).toBe(idOf(config.name));
    }
  });

  describe("with a worker", () => {
    beforeAll(async () => {
      await stack.deployment.startWorker();
    });

    for (const { id, name } of tables.experiments.filter(
      (each) => !each.finished_at,
    )) {
      test(`finishes the experiment that was ${name}, as the release did`, async () => {
        expect(outcomes[id].status).toBe("completed");
        expect(await resultsOf(stack.api, id)).toMatchObject(
          stable(outcomes[id]),
        );
      });
    }
  });
});
