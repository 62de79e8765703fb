// fixtures/first-database.json has the rows that Gridfold wrote under its first migration, for a
// small simulated dataset, and what its API answered about them.
import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { Deployment } from "./support/deployment.js";
import { ROOT } from "./support/processes.js";

const FIRST = "20261220000000_init";
const read = (...parts) => readFileSync(path.join(ROOT, ...parts), "utf8");

test("a database of the first format opens whole, and its unfinished experiment completes", async ({
  onTestFinished,
}) => {
  const { config, row, predictions, answers, tables } = JSON.parse(
    read("test/fixtures/first-database.json"),
  );
  const deployment = await new Deployment().prepare("postgres");
  onTestFinished(() => deployment.close());
  await deployment.sql(read("prisma/migrations", FIRST, "migration.sql"));
  await deployment.sql(`
    CREATE TABLE _prisma_migrations (id text, checksum text, migration_name text, finished_at timestamptz, applied_steps_count int);
    INSERT INTO _prisma_migrations VALUES ('1', '', '${FIRST}', now(), 1)`);
  for (const [table, rows] of Object.entries(tables)) {
    await deployment.sql(
      `INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1)`,
      [JSON.stringify(rows)],
    );
  }

  const [api] = await Promise.all([
    deployment.startApi(),
    deployment.startWorker(),
  ]);
  for (const [address, answer] of Object.entries(answers)) {
    const now = await api.get(address);
    // The unfinished experiment's models may have joined the list.
    if (address === "/models") {
      now.items = now.items.slice(-answer.items.length);
    }
    expect(now, address).toMatchObject(answer);
  }
  for (const [id, answer] of Object.entries(predictions)) {
    expect(await api.post(`/models/${id}/predict`, { rows: [row] })).toEqual(
      answer,
    );
    expect((await fetch(`${api.url}/api/v1/models/${id}/file`)).status).toBe(
      200,
    );
  }

  const [old, unfinished] = await Promise.all(
    ["old", "unfinished"].map((name) =>
      api.finish(tables.experiments.find((each) => each.name === name).id),
    ),
  );
  expect(old.verdict.best.mean).toBe(old.leaderboard[0].mean);
  expect(old.winners[0].cv.folds).toEqual(
    old.leaderboard.find(({ model }) => model === "linear").folds,
  );
  expect([unfinished.status, unfinished.leaderboard]).toEqual([
    "completed",
    old.leaderboard,
  ]);
  expect(
    (
      await api.send("POST", "/experiments", config, {
        "Idempotency-Key": "old",
      })
    ).body.id,
  ).toBe(old.id);
});
