// The state changes, called directly on a real database and queue with no worker running.
import { createHash } from "node:crypto";
import { readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import {
  cancelExperiment,
  claimTask,
  completeTask,
  experimentsOfFailed,
  failTask,
  findReadyDataset,
  isUnreachable,
  MOST_FAILURES,
  MOST_STARTS,
  reconcile,
  retryExperiment,
  submitExperiment,
} from "@gridfold/scheduler";
import { parseConfig, Refusal } from "@gridfold/spec";
import { afterEach, expect, test } from "vitest";
import { CHUNK_BYTES, readChunks } from "../packages/scheduler/dist/chunks.js";
import { openDatabase } from "../packages/scheduler/dist/database.js";
import { Deployment, onBothBackends } from "./support/deployment.js";
import { ROOT, until } from "./support/processes.js";
import { simulatedCsv } from "./support/simulated.js";

const config = parseConfig({
  name: "n",
  dataset: "simulated",
  target: "y",
  cache: false,
  models: [{ type: "tree", grid: { maxDepth: [1, 2] } }, { type: "linear" }],
});

function scoresOf(
  { candidates, folds },
  scoreOf = (candidate, fold) => 10 - candidate + fold / 10,
) {
  const scores = candidates.flatMap(({ index }) =>
    folds.map((fold) => ({
      candidate: index,
      fold,
      metrics: { rmse: scoreOf(index, fold) },
      influences: {},
    })),
  );
  return { kind: "score", scores };
}

onBothBackends(({ deployment, setUp }) => {
  let services;
  let id;

  setUp(async () => {
    const api = await deployment.startApi();
    await api.upload(simulatedCsv(100), { name: "simulated" });
    await api.server.stop();
    services = await deployment.openServices();
    await services.queue.bull.waitUntilReady();
  });
  afterEach(async () => {
    if (id) await cancelExperiment(services.db, id);
    await services?.queue.bull.obliterate({ force: true });
  });

  async function submit() {
    ({ id } = await submitExperiment(services, config));
    const tasks = await deployment.sql(
      "SELECT id, label FROM tasks WHERE experiment_id = $1 AND kind = 'score' ORDER BY folds",
      [id],
    );
    const named = (name) =>
      tasks.filter(({ label }) => label.includes(name)).map((task) => task.id);
    return { trees: named("tree"), linear: named("linear")[0] };
  }

  const claim = (task) => claimTask(services, task, "test");
  const liveJobs = async () => (await services.queue.jobIds()).sort();
  const experiment = () => services.db.experiment.findUnique({ where: { id } });
  const candidates = () =>
    services.db.candidate.findMany({
      where: { experimentId: id },
      orderBy: { index: "asc" },
    });

  test("the reconciler enqueues exactly what is owed and lacking", async () => {
    const { trees, linear } = await submit();
    expect(await liveJobs()).toEqual([...trees, linear].sort());
    expect(await reconcile(services)).toBe(0);

    const first = await claim(trees[0]);
    await completeTask(services, first, scoresOf(first), 1);
    await claim(trees[1]);
    await services.queue.bull.drain();
    for (const added of [2, 1, 0]) {
      expect(await reconcile(services, 2)).toBe(added);
    }
    expect(await liveJobs()).toEqual([trees[1], trees[2], linear].sort());
  });

  test("a job that ended without its task does not block the task's return", async () => {
    await submit();
    const seen = new Set();
    const consumer = await services.queue.consume(
      1,
      async (job) => void seen.add(job.id),
    );
    await until(() => seen.size === 4);
    await consumer.close();
    expect(await liveJobs()).toEqual([]);
    expect(await reconcile(services)).toBe(4);
    expect(await liveJobs()).toHaveLength(4);
  });

  test("of two results for one task, only the first is written", async () => {
    const { linear } = await submit();
    const [one, other] = [await claim(linear), await claim(linear)];
    const written = await Promise.all(
      [one, other].map((task) =>
        completeTask(services, task, scoresOf(task), 1),
      ),
    );
    expect(written.filter(Boolean)).toHaveLength(1);
    expect(
      await services.db.foldScore.count({ where: { experimentId: id } }),
    ).toBe(3);
    expect(await experiment()).toMatchObject({
      status: "running",
      tasksCompleted: 1,
    });
    expect(await claim(linear)).toBeUndefined();
  });

  test("folds that finish in reverse are still added in fold order, and release the winner's refit", async () => {
    const { trees } = await submit();
    const byFold = [0.1, 0.2, 0.3];
    for (const each of trees.toReversed()) {
      const task = await claim(each);
      await completeTask(
        services,
        task,
        scoresOf(task, (candidate, fold) =>
          candidate === 1 ? byFold[fold] : 5,
        ),
        1,
      );
    }
    expect((await candidates()).map(({ mean }) => mean)).toEqual([
      5,
      (0.1 + 0.2 + 0.3) / 3,
      null,
    ]);
    const refits = await services.db.task.findMany({
      where: { experimentId: id, kind: "refit" },
      orderBy: { entry: "asc" },
    });
    expect(refits).toMatchObject([
      { status: "pending", candidates: [1] },
      { status: "blocked" },
    ]);
    expect(await liveJobs()).toContain(refits[0].id);
  });

  test("all of a small experiment goes ahead of a large one's long tasks", async () => {
    const long = {
      type: "gbt",
      params: { maxIter: 10_000, maxBins: 255 },
      grid: { maxDepth: [7, 8] },
    };
    const large = await submitExperiment(
      services,
      parseConfig({ ...config, models: [long] }),
    );
    await submit();
    const order = await deployment.sql(
      "SELECT experiment_id FROM tasks WHERE status IN ('pending', 'blocked') ORDER BY priority",
    );
    await cancelExperiment(services.db, large.id);
    expect(order.map((task) => task.experiment_id)).toEqual([
      ...Array(6).fill(id),
      ...Array(7).fill(large.id),
    ]);
  });

  test("a refit costs what its winner does, wherever the grid lists that", async () => {
    const costs = [];
    for (const [maxIter, winner] of [
      [[500, 5], 0],
      [[5, 500], 1],
      [[5, 500], 0],
    ]) {
      const models = [{ type: "gbt", grid: { maxIter } }];
      ({ id } = await submitExperiment(
        services,
        parseConfig({ ...config, models }),
      ));
      const tasksOf = (kind) =>
        services.db.task.findMany({ where: { experimentId: id, kind } });
      for (const each of await tasksOf("score")) {
        const task = await claim(each.id);
        await completeTask(
          services,
          task,
          scoresOf(task, (candidate) => (candidate === winner ? 1 : 2)),
          1,
        );
      }
      costs.push((await tasksOf("refit"))[0].cost);
      await cancelExperiment(services.db, id);
    }
    expect(costs[0]).toBe(costs[1]);
    expect(costs[2]).toBeLessThan(costs[1]);
  });

  test("nothing is written after a cancel", async () => {
    const task = await claim((await submit()).linear);
    await cancelExperiment(services.db, id);
    expect(await completeTask(services, task, scoresOf(task), 1)).toBe(false);
    expect(
      await services.db.foldScore.count({ where: { experimentId: id } }),
    ).toBe(0);
  });

  test("a task that keeps throwing fails, and the experiment ends with the other results and the reason", async () => {
    const { trees, linear } = await submit();
    const retries = [];
    for (let tries = 0; tries < MOST_FAILURES; tries++) {
      retries.push(
        await failTask(services, await claim(linear), new Error("it broke")),
      );
    }
    expect(retries).toEqual([true, true, false]);

    const worker = await deployment.startWorker();
    await worker.printed(/(task finished.*){4}/s);
    await worker.stop();
    expect(await experiment()).toMatchObject({
      status: "failed",
      error: expect.stringContaining("it broke"),
      tasksCompleted: trees.length + 1,
      tasksFailed: 2,
    });
    expect((await candidates()).map(({ status }) => status)).toEqual([
      "completed",
      "completed",
      "failed",
    ]);
    expect(await services.db.model.count({ where: { experimentId: id } })).toBe(
      1,
    );
  });

  test("a time budget spares the other folds of a failed candidate, and a retry gets a new budget", async () => {
    const models = [
      { type: "tree" },
      { type: "gbt", params: { maxIter: 3000 }, grid: { maxDepth: [1, 2] } },
    ];
    ({ id } = await submitExperiment(
      services,
      parseConfig({ ...config, models, search: { maxSeconds: 3600 } }),
    ));
    const tasksOf = (candidate) =>
      services.db.task.findMany({
        where: {
          experimentId: id,
          kind: "score",
          candidates: { has: candidate },
        },
      });
    const [lost] = await tasksOf(0);
    await failTask(services, await claim(lost.id), new Refusal("it broke"));
    for (const each of await tasksOf(1)) {
      const task = await claim(each.id);
      await completeTask(services, task, scoresOf(task), 1);
    }
    await deployment.sql(
      "UPDATE experiments SET deadline_at = now() WHERE id = $1",
      [id],
    );
    await reconcile(services);
    expect([
      (await tasksOf(0)).length,
      await tasksOf(2),
      (await experiment()).ranOutOfTime,
    ]).toEqual([3, [], true]);

    await retryExperiment(services, id);
    expect((await tasksOf(0)).map(({ status }) => status)).toEqual(
      Array(3).fill("pending"),
    );
    expect((await experiment()).deadlineAt > new Date()).toBe(true);
  });

  test("a failed job's retry does not resume a cancelled experiment", async () => {
    const { linear } = await submit();
    await failTask(services, await claim(linear), new Refusal("no"));
    expect(await experimentsOfFailed(services, [linear])).toEqual([id]);
    await cancelExperiment(services.db, id);
    expect(await experimentsOfFailed(services, [linear])).toEqual([]);
  });

  test("a task whose workers keep dying is given up", async () => {
    const { linear } = await submit();
    for (let start = 0; start < MOST_STARTS; start++) {
      expect(await claim(linear)).toBeDefined();
    }
    await expect(claim(linear)).rejects.toThrow("worker was lost");
    expect(await claim(linear)).toBeUndefined();
    expect((await candidates())[2]).toMatchObject({
      status: "failed",
      error: expect.stringContaining("worker was lost"),
    });
  });

  test("a damaged copy of a dataset is fetched again", async () => {
    const dataset = await findReadyDataset(services.db, "simulated");
    writeFileSync((await services.cache.open(dataset)).path, "damaged");
    await submit();
    expect((await experiment()).plan.rows.used).toBe(100);
  });
});

test("a Postgres with no connection to spare counts as away", async ({
  onTestFinished,
}) => {
  const deployment = await new Deployment().prepare("postgres");
  onTestFinished(() => deployment.close());
  await deployment.openServices();
  const url = new URL(deployment.env.DATABASE_URL);
  url.username = `limited_${url.pathname.slice(1)}`;
  await deployment.sql(
    `CREATE ROLE ${url.username} LOGIN PASSWORD '${url.password}' CONNECTION LIMIT 0`,
  );
  const { db, pool } = openDatabase(url.href, deployment.opened[0].log);
  for (const query of [
    () => db.task.count(),
    () => db.$queryRaw`SELECT 1`,
    () => pool.query("SELECT 1"),
  ]) {
    expect(await query().catch(isUnreachable)).toBe(true);
  }
  await pool.end();
});

test("processes that start together on an empty database migrate it once", async ({
  onTestFinished,
}) => {
  const deployment = await new Deployment().prepare("postgres");
  onTestFinished(() => deployment.close());
  await Promise.all([1, 2, 3, 4].map(() => deployment.openServices()));
  const shipped = readdirSync(path.join(ROOT, "prisma/migrations")).filter(
    (name) => /^\d/.test(name),
  );
  expect(
    (
      await deployment.sql(
        "SELECT migration_name FROM _prisma_migrations ORDER BY 1",
      )
    ).map((row) => row.migration_name),
  ).toEqual(shipped);

  await deployment.sql(
    "UPDATE _prisma_migrations SET migration_name = '29990101000000_later'",
  );
  await expect(deployment.openServices()).rejects.toThrow("a newer Gridfold");
});

test("recording a result reads no more rows among 3,000 candidates than among 300", async ({
  onTestFinished,
}) => {
  const deployment = await new Deployment().prepare("postgres");
  onTestFinished(() => deployment.close());
  const api = await deployment.startApi();
  await api.upload(simulatedCsv(100), { name: "simulated" });
  const ids = [];
  await deployment.sql(
    "ALTER TABLE candidates SET (autovacuum_enabled = off); ALTER TABLE tasks SET (autovacuum_enabled = off)",
  );
  for (const length of [300, 3000]) {
    // Statistics from before an experiment began make its rows look few, and any index good enough.
    await deployment.sql("ANALYZE candidates, tasks");
    // Each fit is long enough to be a task of its own.
    const grid = { minInfoGain: Array.from({ length }, (_, index) => index) };
    const models = [{ type: "gbt", params: { maxIter: 3000 }, grid }];
    ids.push(
      (
        await api.post("/experiments", {
          ...config,
          validation: { method: "holdout" },
          models,
        })
      ).id,
    );
  }
  await api.server.stop();

  // A connection reports what it has read when it closes.
  const countRowsRead = async () => {
    const others =
      "SELECT FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()";
    await until(async () => (await deployment.sql(others)).length === 0);
    const [{ rows }] = await deployment.sql(
      `SELECT sum(seq_tup_read + idx_tup_fetch)::int AS rows FROM pg_stat_user_tables
       WHERE relname IN ('candidates', 'fold_scores', 'tasks')`,
    );
    return rows;
  };
  const rowsRead = [];
  for (const id of ids) {
    const before = await countRowsRead();
    const services = await deployment.openServices();
    const task = await claimTask(services, `${id}-0`, "test");
    await completeTask(services, task, scoresOf(task), 1);
    await deployment.opened.pop().close();
    rowsRead.push((await countRowsRead()) - before);
  }
  expect(rowsRead[0]).toBeGreaterThan(0);
  expect(rowsRead[1]).toBeLessThan(Math.min(100, 2 * rowsRead[0]));
});

test("a stored file comes back byte for byte, whatever the sizes of its pieces and its id", async ({
  onTestFinished,
}) => {
  const deployment = await new Deployment().prepare("postgres");
  onTestFinished(() => deployment.close());
  const pool = deployment.connection;
  await pool.query(
    "CREATE TABLE model_chunks (model_id text, index int, data bytea)",
  );
  const id = "it's \\ odd";
  const pieces = [CHUNK_BYTES, 1, 0, 70_000].map((outputLength) =>
    createHash("shake128", { outputLength }).update(`${outputLength}`).digest(),
  );
  for (const [index, piece] of pieces.entries()) {
    await pool.query("INSERT INTO model_chunks VALUES ($1, $2, $3)", [
      id,
      index,
      piece,
    ]);
  }
  const read = async (owner, id) => {
    const found = [];
    for await (const piece of readChunks(pool, owner, id)) found.push(piece);
    return found;
  };
  await expect(read("dataset", id)).rejects.toThrow("does not exist");
  expect(
    (await read("model", id)).map((piece, at) => piece.equals(pieces[at])),
  ).toEqual([true, true, true, true]);
  expect(await read("model", "' OR true --")).toEqual([]);
});
