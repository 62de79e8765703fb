// Postgres, Redis and the API go away. These tests mostly wait, so each has its own deployment
// and they run side by side.
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { describe, expect, test } from "vitest";
import { Deployment } from "./support/deployment.js";
import { HUGE, SMALL, USUAL } from "./support/fleet.js";
import { hasRedis, need } from "./support/needs.js";
import { until } from "./support/processes.js";
import { simulatedCsv } from "./support/simulated.js";

async function deploy(context, backend, { lockMs = "2000", ...options } = {}) {
  need(
    context,
    backend === "postgres" || hasRedis,
    "needs redis-server on PATH",
  );
  const deployment = new Deployment();
  context.onTestFinished(() => deployment.close());
  deployment.env.GRIDFOLD_LOCK_MS = lockMs;
  await deployment.prepare(backend, options);
  const api = await deployment.startApi();
  await api.upload(simulatedCsv(10_000), { name: "simulated" });
  const running = (where = "true") =>
    until(
      async () =>
        (
          await deployment.sql(
            `SELECT * FROM tasks WHERE status = 'running' AND ${where}`,
          )
        )[0],
    );
  return { deployment, api, running };
}

describe.concurrent.each(["postgres", "redis"])(
  "on the %s queue",
  (backend) => {
    test("with the default lock, a killed worker's task starts again within 30 s", async (context) => {
      const { deployment, api, running } = await deploy(context, backend, {
        lockMs: "",
      });
      const workers = await Promise.all(
        [1, 2].map(() => deployment.startWorker()),
      );
      await api.post("/experiments", HUGE);
      const { worker } = await running();
      await workers.find(({ id }) => id === worker).stop("SIGKILL");
      const killedAt = Date.now();
      const again = await running("starts = 2");
      expect(again.started_at - killedAt).toBeLessThan(30_000);
    });

    test("while Postgres restarts the API answers 503, and then the results are the same", async (context) => {
      const { deployment, api, running } = await deploy(context, backend, {
        ownPostgres: true,
      });
      const worker = await deployment.startWorker();
      const undisturbed = await api.resultsOf(await api.run(USUAL));
      const { id } = await api.post("/experiments", USUAL);
      await running();
      const statuses = new Set();
      let isBack = false;
      void deployment.interruptPostgres().then(() => (isBack = true));
      await until(
        async () =>
          statuses.add((await api.send("GET", `/experiments/${id}`)).status) &&
          isBack,
      );
      statuses.delete(200);
      expect([...statuses]).toEqual([503]);
      expect(await api.resultsOf(await api.finish(id))).toEqual(undisturbed);
      expect([worker.hasEnded, api.server.hasEnded]).toEqual([false, false]);
    });

    test("an experiment runs though its API was killed between commit and enqueue", async (context) => {
      const { deployment, api } = await deploy(context, backend);
      // The queue is held still, so that the API gets no further than its commit.
      const holder = new pg.Client(deployment.env.DATABASE_URL);
      await holder.connect();
      if (backend === "redis") deployment.redis.signal("SIGSTOP");
      else await holder.query("BEGIN; LOCK bullmq.job");
      api.post("/experiments", SMALL).catch(() => undefined);
      await until(
        async () =>
          (await deployment.sql("SELECT FROM experiments")).length > 0,
      );
      await api.server.stop("SIGKILL");
      await deployment.sql(
        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'",
      );
      await holder.end();
      if (backend === "redis") {
        await deployment.redis.stop("SIGKILL");
        await deployment.startRedis();
      }

      const { queue } = await deployment.openServices();
      await queue.bull.waitUntilReady();
      expect(await queue.jobIds()).toEqual([]);
      await deployment.startWorker();
      await until(
        async () =>
          (
            await deployment.sql(
              "SELECT FROM experiments WHERE status = 'completed'",
            )
          ).length > 0,
      );
    });
  },
);

// One at a time, because these have deadlines.
describe("Redis", () => {
  test("while it is away for 10 s submissions are accepted, and then the workers resume", async (context) => {
    const { deployment, api } = await deploy(context, "redis");
    await deployment.startWorker();
    const undisturbed = await api.resultsOf(await api.run(SMALL));
    await deployment.redis.stop();
    const outage = sleep(10_000);
    const started = Date.now();
    const { id } = await api.post("/experiments", SMALL);
    expect(Date.now() - started).toBeLessThan(2000);
    expect(await (await fetch(`${api.url}/metrics`)).text()).toContain(
      'gridfold_queue_up{backend="redis"} 0',
    );
    await outage;
    await deployment.startRedis();
    expect(await api.resultsOf(await api.finish(id))).toEqual(undisturbed);
  });

  test("while it is away, a worker that is told to stop still hands its task back", async (context) => {
    const { deployment, api, running } = await deploy(context, "redis");
    const worker = await deployment.startWorker();
    await api.post("/experiments", HUGE);
    const { id } = await running();
    await deployment.redis.stop();
    worker.signal("SIGTERM");
    // The compose file's grace period.
    await until(() => worker.hasEnded, 30_000);
    expect((await worker.ended).code).toBe(0);
    expect(
      await deployment.sql(
        "SELECT status, starts, failures FROM tasks WHERE id = $1",
        [id],
      ),
    ).toEqual([{ status: "pending", starts: 0, failures: 0 }]);

    expect(worker.stderr).not.toContain("noeviction");
    await deployment.startRedis("--maxmemory-policy", "allkeys-lru");
    await (await deployment.startWorker()).printed(/allkeys-lru.*noeviction/);
  });
});
