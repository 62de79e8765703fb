import { afterEach, expect, test } from "vitest";
import { onBothBackends } from "./support/deployment.js";
import { until } from "./support/processes.js";
import { EVERY_REGRESSOR, simulatedCsv } from "./support/simulated.js";

// Each of its three tasks fits for about a second, which is time enough to be interrupted.
const SLOW = {
  name: "slow",
  type: "gbt",
  grid: { maxDepth: [6], maxIter: [100, 700] },
};
const config = {
  name: "same",
  dataset: "simulated",
  target: "y",
  models: [...EVERY_REGRESSOR, SLOW],
};

onBothBackends(({ deployment, setUp, backend }) => {
  const workers = [];
  let api;
  let undisturbed;

  async function startWorker() {
    const worker = await deployment.startWorker();
    workers.push(worker);
    return worker;
  }

  const stopWorkers = () =>
    Promise.all(workers.splice(0).map((worker) => worker.stop()));
  const submit = async () => (await api.post("/experiments", config)).id;
  const resultsOf = async (id) => api.resultsOf(await api.finish(id));
  const taskOf = async (id) =>
    (await deployment.sql("SELECT * FROM tasks WHERE id = $1", [id]))[0];

  /** The slow task that this worker is in the middle of. */
  const slowTaskOf = (worker) =>
    until(async () => {
      const sql = `SELECT id FROM tasks WHERE worker = $1 AND status = 'running' AND label LIKE '%slow,%'
                   AND now() - started_at BETWEEN '150 ms' AND '700 ms'`;
      return (await deployment.sql(sql, [worker.id]))[0]?.id;
    });

  setUp(async () => {
    [api] = await Promise.all([deployment.startApi(), startWorker()]);
    await api.upload(simulatedCsv(80_000), { name: "simulated" });
    undisturbed = await resultsOf(await submit());
    await stopWorkers();
  });
  afterEach(stopWorkers);

  test("three workers give bit for bit what one gives", async () => {
    await Promise.all([startWorker(), startWorker(), startWorker()]);
    const id = await submit();
    expect(undisturbed.status).toBe("completed");
    expect(await resultsOf(id)).toEqual(undisturbed);
    expect(
      await deployment.sql(
        "SELECT DISTINCT worker FROM tasks WHERE experiment_id = $1",
        [id],
      ),
    ).toHaveLength(3);
  });

  test("killing workers in the middle of a fit changes nothing", async () => {
    const id = await submit();
    for (let kill = 0; kill < 3; kill++) {
      const worker = await startWorker();
      const task = await slowTaskOf(worker);
      await worker.stop("SIGKILL");
      expect(await taskOf(task)).toMatchObject({
        status: "running",
        worker: worker.id,
      });
    }
    await Promise.all([startWorker(), startWorker()]);
    expect(await resultsOf(id)).toEqual(undisturbed);
  });

  test("a worker that is told to stop hands its task back, with no attempt used", async () => {
    const worker = await startWorker();
    const id = await submit();
    const task = await slowTaskOf(worker);
    expect((await worker.stop("SIGTERM")).code).toBe(0);
    expect(await taskOf(task)).toMatchObject({
      status: "pending",
      starts: 0,
      failures: 0,
    });
    await Promise.all([startWorker(), startWorker()]);
    expect(await resultsOf(id)).toEqual(undisturbed);
  });

  test("a worker that wakes after another finished its task counts nothing twice", async () => {
    const sleeper = await startWorker();
    const id = await submit();
    await slowTaskOf(sleeper);
    sleeper.signal("SIGSTOP");
    const other = await startWorker();
    await api.finish(id);
    await other.stop();
    sleeper.signal("SIGCONT");
    await sleeper.printed(/task stopped|"recorded":false/);
    expect(await resultsOf(id)).toEqual(undisturbed);
    expect(
      (await api.run({ ...config, models: [{ type: "tree" }] })).status,
    ).toBe("completed");
  });

  test("losing every job in mid-run changes nothing", async () => {
    const worker = await startWorker();
    const id = await submit();
    await slowTaskOf(worker);
    if (backend === "redis") {
      await deployment.redis.stop("SIGKILL");
      await deployment.startRedis();
    } else {
      await (await deployment.openServices()).queue.bull.drain(true);
    }
    expect(await resultsOf(id)).toEqual(undisturbed);
  });
});
