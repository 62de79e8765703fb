// Tasks that are long, that throw, or whose jobs someone meddles with.
import { existsSync } from "node:fs";
import { setPriority } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { MOST_FAILURES } from "@gridfold/scheduler";
import { expect, test } from "vitest";
import { onBothBackends } from "./support/deployment.js";
import {
  cpuTicksOf,
  fittingThreadOf,
  HUGE,
  logOf,
  SMALL,
  useFleet,
} from "./support/fleet.js";
import { need } from "./support/needs.js";
import { until } from "./support/processes.js";

// The deepest tree wins, and has a task of its own for each fold.
const TREES = {
  ...SMALL,
  models: [
    { type: "gbt", params: { maxIter: 300 }, grid: { maxDepth: [1, 4] } },
    { type: "linear" },
  ],
};

onBothBackends((setting) => {
  const { deployment, testOnce } = setting;
  const fleet = useFleet(setting);
  const { startWorker, submit, resultsOf, taskOf, tasksOf, longTaskOf } = fleet;
  const board = (method, path) =>
    fetch(`${fleet.api.url}/admin/queues/api/queues/tasks/${path}`, { method });

  test("a long fit runs once, lets a small experiment pass, and stops when it is cancelled", async (context) => {
    need(
      context,
      existsSync("/proc/self/stat"),
      "reads processor time from /proc",
    );
    const worker = await startWorker();
    const id = await submit(HUGE);
    await longTaskOf(worker);
    await fittingThreadOf(worker);
    const ticksIn = async (ms) => {
      const before = cpuTicksOf(worker);
      await sleep(ms);
      return cpuTicksOf(worker) - before;
    };
    const busy = await ticksIn(500);
    await fleet.api.post(`/experiments/${id}/cancel`);
    const cancelledAt = Date.now();
    await worker.printed(/task stopped.*\n/);
    // The worker's own clock, which this process being slow cannot move.
    expect(
      logOf(worker).find(({ msg }) => msg === "task stopped").time -
        cancelledAt,
    ).toBeLessThan(2000);
    await until(async () => (await ticksIn(500)) < busy / 3, 10_000);
    expect((await fleet.api.run(SMALL)).status).toBe("completed");
    expect(
      await deployment.sql("SELECT FROM fold_scores WHERE experiment_id = $1", [
        id,
      ]),
    ).toEqual([]);

    await submit(HUGE);
    const task = await longTaskOf(worker);
    // This fit only has to last, so other tests may have its core.
    setPriority(await fittingThreadOf(worker), 10);
    expect((await fleet.api.run(SMALL)).status).toBe("completed");

    // An idle worker would take the task if its lock lapsed.
    await startWorker();
    const fiveLocks = 5 * Number(deployment.env.GRIDFOLD_LOCK_MS);
    await until(
      async () => Date.now() - (await taskOf(task)).started_at > fiveLocks,
    );
    expect(await taskOf(task)).toMatchObject({
      status: "running",
      starts: 1,
      worker: worker.id,
    });
    expect((await (await board("GET", task)).json()).job).toMatchObject({
      name: expect.stringContaining("huge: forest"),
    });
  });

  test("a task that always throws ends its experiment, and a retry runs only what failed", async () => {
    const retries = {
      "the API": (id) => fleet.api.post(`/experiments/${id}/retry`),
      "bull-board": async (_, tasks) => {
        await until(
          async () =>
            (await (await board("GET", tasks[0].id)).json()).status ===
            "failed",
        );
        expect((await board("PUT", `${tasks[0].id}/retry`)).status).toBe(204);
      },
    };
    const setDepth = (id, maxDepth) =>
      deployment.sql(
        "UPDATE candidates SET params = $2 WHERE experiment_id = $1 AND index = 1",
        [id, { maxIter: 300, maxDepth }],
      );
    const ids = [await submit(TREES), await submit(TREES)];
    for (const id of ids) await setDepth(id, "broken");
    await startWorker();
    const undisturbed = await resultsOf(await submit(TREES));

    for (const [index, retry] of Object.values(retries).entries()) {
      const id = ids[index];
      const failed = await fleet.api.finish(id);
      expect(failed).toMatchObject({
        status: "failed",
        error: expect.stringContaining("maxDepth"),
        tasks: { failed: 3 },
      });
      expect(failed.winners.map(({ params }) => params.maxDepth)).toEqual([
        1,
        undefined,
      ]);
      const { items } = await fleet.api.get(
        `/experiments/${id}/tasks?status=failed`,
      );
      expect(items.map(({ failures }) => failures)).toEqual(
        Array(3).fill(MOST_FAILURES),
      );

      const before = await tasksOf(id);
      await setDepth(id, 4);
      await retry(id, items);
      expect(await resultsOf(id)).toEqual(undisturbed);
      const ranAgain = (await tasksOf(id)).filter(
        (task) =>
          +task.started_at !==
          +before.find((each) => each.id === task.id).started_at,
      );
      // The entry now has another winner, which needs its own refit.
      expect(ranAgain.map(({ label }) => label).sort()).toEqual(
        [
          ...items.map(({ label }) => label),
          "small: refit the best gbt",
        ].sort(),
      );
    }
    expect(
      (await fleet.api.send("POST", `/experiments/${ids[0]}/retry`)).status,
    ).toBe(409);
  });

  testOnce(
    "a task that runs its thread out of memory fails, and the worker lives",
    async () => {
      // The names of these groups alone take 36 MB of a thread's heap.
      const rows = Array.from(
        { length: 3600 },
        (_, row) => `${"g".repeat(10_000)}${row},${row % 7},${row % 5}`,
      );
      await fleet.api.upload(`group,x,y\n${rows.join("\n")}\n`, {
        name: "groups",
        types: { text: ["group"] },
      });
      await startWorker(1, { GRIDFOLD_MEMORY_MB: "32" });
      const failed = await fleet.api.run({
        ...SMALL,
        dataset: "groups",
        validation: { method: "group", column: "group", folds: 2 },
        models: [{ type: "linear" }],
      });
      expect(failed).toMatchObject({
        status: "failed",
        error: expect.stringContaining("ran out of memory at 32 MB"),
      });
      expect((await fleet.api.run(SMALL)).status).toBe("completed");
    },
  );

  test("a job that is removed in bull-board comes back, and a cancelled experiment can be resumed", async () => {
    const [id, cancelled] = [await submit(SMALL), await submit(SMALL)];
    const [task] = await tasksOf(id);
    expect((await board("PUT", `${task.id}/clean`)).status).toBe(204);
    await fleet.api.post(`/experiments/${cancelled}/cancel`);
    await startWorker();
    const results = await resultsOf(id);
    expect(results.status).toBe("completed");
    await fleet.api.post(`/experiments/${cancelled}/retry`);
    expect(await resultsOf(cancelled)).toEqual(results);
  });
});
