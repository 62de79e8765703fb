import { readdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import path from "node:path";
import { findReadyDataset, tidy } from "@gridfold/scheduler";
import { ENGINE, VERSION } from "@gridfold/spec";
import { describe, expect, test } from "vitest";
import { Deployment, onBothBackends } from "./support/deployment.js";
import { HUGE, logOf, SMALL, useFleet } from "./support/fleet.js";
import { freePort, until } from "./support/processes.js";
import { ENDLESS, simulatedCsv } from "./support/simulated.js";

async function listen(api) {
  const response = await fetch(`${api.url}/api/v1/events`);
  const heard = { text: "" };
  void response.body
    .pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (text) => void (heard.text += text) }))
    .catch(() => undefined);
  return (change) =>
    until(() =>
      heard.text.includes(`event: change\ndata: ${JSON.stringify(change)}\n\n`),
    );
}

onBothBackends((setting) => {
  const { deployment, backend, testOnce } = setting;
  const fleet = useFleet(setting);
  const { startWorker, submit, tasksOf, longTaskOf } = fleet;
  const workers = async () => (await fleet.api.get("/workers")).items;
  const board = async (path) =>
    (
      await fetch(`${fleet.api.url}/admin/queues/api/queues/tasks/${path}`)
    ).json();
  const metrics = async () =>
    (await (await fetch(`${fleet.api.url}/metrics`)).text()).split("\n");

  test("a worker is listed with its task, which shows in the metrics, the logs and bull-board", async () => {
    const id = await submit({
      ...HUGE,
      models: [{ ...ENDLESS, params: { ...ENDLESS.params, numTrees: 2000 } }],
    });
    expect(await metrics()).toEqual(
      expect.arrayContaining([
        "gridfold_backlog_tasks 1",
        "gridfold_worker_threads 0",
        'gridfold_experiments{status="queued"} 1',
      ]),
    );
    expect((await fleet.api.get("/workers")).backlog.seconds).toBeGreaterThan(
      1,
    );

    const worker = await startWorker(2);
    const task = await longTaskOf(worker);
    const label = "huge: forest, 1 candidate, fold 1";
    expect(await workers()).toMatchObject([
      {
        id: worker.id,
        version: VERSION,
        status: "busy",
        concurrency: 2,
        tasks: [{ id: task, label, experiment: id }],
      },
    ]);
    expect(await metrics()).toEqual(
      expect.arrayContaining([
        "gridfold_backlog_tasks 0",
        "gridfold_worker_threads 2",
        'gridfold_tasks{status="running"} 1',
      ]),
    );
    const { job } = await until(async () => {
      const shown = await board(task);
      return shown.job.progress > 0 && shown;
    });
    expect([job.name, job.progress < 100]).toEqual([label, true]);
    expect(await board([task, "logs"].join("/"))).toEqual([
      `Started on ${worker.id}.`,
    ]);
    expect(logOf(worker)).toContainEqual(
      expect.objectContaining({
        msg: "task started",
        experiment: id,
        task,
        worker: worker.id,
      }),
    );
    await worker.stop();
    expect(await workers()).toEqual([]);
  });

  test("a worker takes no more tasks than its memory allows, and leaves them to others", async () => {
    const derived = Array.from({ length: 80 }, (_, index) => ({
      name: `d${index}`,
      type: "log",
      column: "a",
      offset: index + 1,
    }));
    const small = await startWorker(2, {
      GRIDFOLD_MEMORY_MB: "40",
      GRIDFOLD_LOG_LEVEL: "debug",
    });
    const id = await submit({ ...HUGE, derived, validation: { folds: 2 } });
    await small.printed(/lack of memory/);
    const large = await startWorker(2);
    await until(async () =>
      (await tasksOf(id)).some(({ worker }) => worker === large.id),
    );
    const scoring = (await tasksOf(id)).filter(({ kind }) => kind === "score");
    expect(
      scoring.map(({ worker, starts }) => [worker, starts]).sort(),
    ).toEqual(
      [
        [small.id, 1],
        [large.id, 1],
      ].sort(),
    );
    expect(small.stderr.match(/task started/g)).toHaveLength(1);
  });

  testOnce(
    "a worker of another engine refuses work and says why, until the deployment matches it",
    async () => {
      const setEngine = (engine, version) =>
        deployment.sql("UPDATE deployment SET engine = $1, version = $2", [
          engine,
          version,
        ]);
      const worker = await startWorker();
      await setEngine(ENGINE + 1, "9.9.9");
      const id = await submit(SMALL);
      await worker.printed(
        /"reason":"[^"]*9\.9\.9[^"]*Upgrade this process[^}]*refusing work/,
      );
      expect(await workers()).toMatchObject([
        { status: "refusing", reason: expect.stringContaining("9.9.9") },
      ]);
      const older = await deployment.gridfold(
        ["api", "--port", "0"],
        deployment.env,
      ).ended;
      expect([older.code, older.stderr]).toEqual([
        1,
        expect.stringContaining("Upgrade this process"),
      ]);
      expect(
        await deployment.gridfold(["list"], deployment.env).ended,
      ).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/another Gridfold \(9\.9\.9\).*--url/),
      });
      expect((await tasksOf(id)).map(({ starts }) => starts)).toEqual([
        0, 0, 0, 0,
      ]);

      await setEngine(ENGINE, VERSION);
      expect((await fleet.api.finish(id)).status).toBe("completed");
    },
  );

  test("a process with the other queue is refused, and a command that only reads adds no worker", async () => {
    const worker = await startWorker();
    // It is refused before it connects to this.
    const REDIS_URL =
      backend === "redis" ? "" : `redis://127.0.0.1:${await freePort()}`;
    const [other, listed] = await Promise.all([
      deployment.gridfold(["worker"], { ...deployment.env, REDIS_URL }).ended,
      deployment.gridfold(["workers", "--json"], deployment.env).ended,
    ]);
    expect([other.code, other.stderr]).toEqual([
      1,
      expect.stringMatching(`queue on ${backend}.*REDIS_URL`),
    ]);
    expect(JSON.parse(listed.stdout).items.map(({ id }) => id)).toEqual([
      worker.id,
    ]);
  });

  testOnce(
    "a worker that cannot use its disk fails no task, says why, and resumes when it can",
    async () => {
      const worker = await startWorker();
      const obstacle = path.join(worker.dataDir, "cache");
      writeFileSync(obstacle, "");
      const id = await submit(SMALL);
      await worker.printed(/cannot use its data folder[^}]*refusing work/);
      rmSync(obstacle);
      expect((await fleet.api.finish(id)).status).toBe("completed");
      expect((await tasksOf(id)).map(({ failures }) => failures)).toEqual([
        0, 0, 0, 0,
      ]);
    },
  );

  testOnce(
    "two API processes serve one fleet, and each hears of what the other does",
    async () => {
      const [other] = await Promise.all([deployment.startApi(), startWorker()]);
      const hear = await listen(other);
      const dataset = await fleet.api.upload(simulatedCsv(50, 9), {
        name: "shared",
      });
      await hear({ kind: "dataset", id: dataset.id, status: "ready" });

      const config = { ...SMALL, dataset: "shared" };
      const answers = await Promise.all(
        [fleet.api, other].map((api) =>
          api.send("POST", "/experiments", config, {
            "Idempotency-Key": "both",
          }),
        ),
      );
      const { id } = answers[0].body;
      expect([
        answers[1].body.id,
        answers.map(({ status }) => status).sort(),
      ]).toEqual([id, [200, 201]]);
      await hear({ kind: "experiment", id, status: "completed" });
      expect(await other.finish(id)).toEqual(await fleet.api.finish(id));
      await fleet.api.ok("DELETE", `/experiments/${id}`);
      await hear({ kind: "experiment", id, status: "deleted" });
      expect((await other.server.stop()).code).toBe(0);
    },
  );

  testOnce(
    "a large experiment takes turns with one that is well under way, in step with its priority",
    async () => {
      const large = (priority) => ({
        ...SMALL,
        priority,
        validation: { folds: 40 },
        models: [{ type: "forest", params: { numTrees: 5000 } }],
      });
      const shareOfNext = async (id) => {
        const next = await deployment.sql(
          "SELECT experiment_id FROM tasks WHERE status = 'pending' ORDER BY priority LIMIT 15",
        );
        return next.filter((task) => task.experiment_id === id).length;
      };
      const first = await submit(large(0));
      const early = (await tasksOf(first)).slice(0, 20).map(({ id }) => id);
      await deployment.sql(
        "UPDATE tasks SET status = 'completed' WHERE id = ANY($1)",
        [early],
      );
      // A refit that is released this late still has the early place of its submission.
      const [refit] = await tasksOf(await submit(SMALL)).then((tasks) =>
        tasks.filter(({ kind }) => kind === "refit"),
      );
      await deployment.sql(
        "UPDATE tasks SET priority = 1, status = CASE id WHEN $2 THEN 'running' ELSE 'completed' END::task_status WHERE experiment_id = $1",
        [refit.experiment_id, refit.id],
      );
      for (const [priority, least, most] of [
        [0, 7, 8],
        [2, 11, 13],
        [-2, 2, 4],
        [10, 15, 15],
      ]) {
        const id = await submit(large(priority));
        const share = await shareOfNext(id);
        expect(
          share >= least && share <= most,
          [share, priority].join(" of 15 at priority "),
        ).toBe(true);
        await fleet.api.post(`/experiments/${id}/cancel`);
      }
    },
  );

  test("only the latest thousand finished jobs are kept", async () => {
    const { queue } = await deployment.openServices();
    await queue.bull.waitUntilReady();
    await queue.add(
      Array.from({ length: 1020 }, (_, index) => ({
        id: `old-${index}`,
        experimentId: "",
        label: "old",
        queue: "tasks",
        priority: 1,
      })),
    );
    const consumer = await queue.consume(4, async () => undefined);
    await until(async () => (await queue.jobIds()).length === 0);
    await consumer.close();
    const kept = await queue.bull.getCompletedCount();
    expect(kept >= 990 && kept <= 1004, `${kept} are kept`).toBe(true);
  });
});

describe("what is kept for a while", () => {
  test("copies of datasets stay within their size, and results and workers expire", async ({
    onTestFinished,
  }) => {
    const deployment = await new Deployment().prepare("postgres");
    onTestFinished(() => deployment.close());
    const api = await deployment.startApi();
    const ids = [];
    for (const seed of [1, 2, 3, 4]) {
      ids.push((await api.upload(simulatedCsv(60_000, seed))).id);
    }
    deployment.env.GRIDFOLD_CACHE_MB = "2";
    const services = await deployment.openServices();
    const files = [];
    for (const id of ids) {
      files.push(
        (await services.cache.open(await findReadyDataset(services.db, id)))
          .path,
      );
    }
    const folder = path.dirname(files[0]);
    const left = () =>
      readdirSync(folder)
        .map((name) => files.indexOf(path.join(folder, name)))
        .sort();
    writeFileSync(`${files[0]}.1.partial`, "");
    utimesSync(`${files[0]}.1.partial`, 0, 0);
    await services.cache.open(await findReadyDataset(services.db, ids[0]));
    await api.ok("DELETE", `/datasets/${ids[3]}`);

    await deployment.sql(
      "INSERT INTO cached_results VALUES ('old', $1, '[]', now() - interval '91 days'), ('new', $1, '[]', now())",
      [ids[0]],
    );
    await deployment.sql(
      "INSERT INTO workers VALUES ('gone', '', '', 1, 'postgres', 0, 0, NULL, 'epoch', 'epoch', 'epoch')",
    );
    expect((await api.get("/workers")).items).toEqual([]);
    await tidy(services);
    expect(
      await deployment.sql(
        "SELECT key FROM cached_results UNION ALL SELECT id FROM workers",
      ),
    ).toEqual([{ key: "new" }]);
    // Those that were just opened may be in use.
    expect(left()).toEqual([0, 1, 2, 3]);
    await services.cache.trim(Date.now() + 3_600_000);
    expect(left()).toEqual([0, 2]);
  });
});
