// Workers are killed, frozen and stopped. "The same" is bit for bit what an undisturbed run gives.
import { readdirSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { onBothBackends } from "./support/deployment.js";
import { cpuTicksOf, HUGE, SMALL, useFleet } from "./support/fleet.js";
import { need } from "./support/needs.js";
import {
  canListProcesses,
  computeProcessesOf,
  parentOfCompute,
  until,
} from "./support/processes.js";

onBothBackends((setting) => {
  const { deployment, testOnce } = setting;
  const fleet = useFleet(setting, { withUndisturbed: true });
  const {
    startWorker,
    submit,
    resultsOf,
    taskOf,
    tasksOf,
    longTaskOf,
    freezeInTask,
  } = fleet;

  test("a worker that is told to stop hands its task back, with no attempt used", async () => {
    const worker = await startWorker();
    await submit(HUGE);
    const task = await longTaskOf(worker);
    expect((await worker.stop("SIGTERM")).code).toBe(0);
    expect(await taskOf(task)).toMatchObject({
      status: "pending",
      starts: 0,
      failures: 0,
    });
  });

  test("four workers that join and leave in mid-run give the same as one", async () => {
    const [leaving, ...joining] = await Promise.all(
      [1, 2, 3, 4].map(() => startWorker()),
    );
    for (const worker of joining) worker.signal("SIGSTOP");
    const id = await submit();
    await freezeInTask(leaving);
    for (const worker of joining) worker.signal("SIGCONT");
    await leaving.stop("SIGTERM");
    expect(fleet.undisturbed.status).toBe("completed");
    expect(await resultsOf(id)).toEqual(fleet.undisturbed);
    expect(
      new Set((await tasksOf(id)).map(({ worker }) => worker)).size,
    ).toBeGreaterThan(1);
  });

  test("killing a worker in mid-fit, three times running, changes nothing", async () => {
    const id = await submit();
    for (let kill = 0; kill < 3; kill++) {
      const worker = await startWorker();
      const task = await freezeInTask(worker);
      await worker.stop("SIGKILL");
      expect(await taskOf(task)).toMatchObject({
        status: "running",
        worker: worker.id,
      });
    }
    await startWorker(2);
    expect(await resultsOf(id)).toEqual(fleet.undisturbed);
    expect(new Set((await tasksOf(id)).map(({ status }) => status))).toEqual(
      new Set(["completed"]),
    );
  });

  test("a worker that wakes after another finished its task counts nothing twice", async () => {
    const [sleeper, other] = await Promise.all([startWorker(), startWorker(2)]);
    other.signal("SIGSTOP");
    const id = await submit();
    await freezeInTask(sleeper);
    other.signal("SIGCONT");
    await fleet.api.finish(id);
    await other.stop();
    sleeper.signal("SIGCONT");
    await sleeper.printed(/task stopped|"recorded":false/);
    expect(await resultsOf(id)).toEqual(fleet.undisturbed);
    expect((await fleet.api.run(SMALL)).status).toBe("completed");
  });

  testOnce(
    "a long forest is shared out among idle workers, with the same result even if one is killed",
    async () => {
      const config = {
        ...SMALL,
        validation: { method: "holdout" },
        models: [
          {
            type: "forest",
            grid: { maxDepth: [4, 8], numTrees: [1400, 1500], maxBins: [255] },
          },
        ],
      };
      const partsOf = async (id) =>
        (await tasksOf(id)).filter(({ kind }) => kind === "part");
      const first = await startWorker();
      const alone = await submit(config);
      const whole = await resultsOf(alone);
      expect(await partsOf(alone)).toEqual([]);

      const [, ...workers] = await Promise.all([
        first.stop(),
        startWorker(2),
        startWorker(2),
      ]);
      const id = await submit(config);
      const part = await until(async () =>
        (await partsOf(id)).find(({ worker }) => worker),
      );
      await workers.find((worker) => worker.id === part.worker).stop("SIGKILL");
      expect(await resultsOf(id)).toEqual(whole);
      const parts = await partsOf(id);
      expect(new Set(parts.map(({ parent_id }) => parent_id)).size).toBe(2);
      expect(
        parts.filter(
          ({ status, result }) => status !== "completed" || result !== null,
        ),
      ).toEqual([]);
    },
  );

  testOnce(
    "a worker with child processes gives the same, blames the task for a child's death, and leaves none when killed",
    async (context) => {
      need(context, canListProcesses, "lists processes in /proc");
      const start = () => startWorker(1, { GRIDFOLD_EXECUTOR: "process" });
      const first = await start();
      expect(await resultsOf(await submit())).toEqual(fleet.undisturbed);
      const idle = computeProcessesOf(first.pid);
      expect((await first.stop()).code).toBe(0);
      expect(idle.map(parentOfCompute)).toEqual(idle.map(() => undefined));

      const worker = await start();
      await submit(HUGE);
      const task = await longTaskOf(worker);
      // A process that has used a second of processor time is past its start.
      const busyChild = () =>
        until(() =>
          computeProcessesOf(worker.pid).find(
            (pid) => cpuTicksOf({ pid }) > 100,
          ),
        );
      process.kill(await busyChild(), "SIGKILL");
      await worker.printed(/task failed/);
      expect(await taskOf(task)).toMatchObject({
        failures: 1,
        error: expect.stringContaining("Its process was ended by SIGKILL"),
      });

      const child = await busyChild();
      await worker.stop("SIGKILL");
      await until(() => parentOfCompute(child) === undefined);
    },
  );

  test("a flush of the queue in mid-run changes nothing", async () => {
    const worker = await startWorker();
    const id = await submit();
    await longTaskOf(worker);
    await deployment.flushQueue();
    expect(await resultsOf(id)).toEqual(fleet.undisturbed);
    expect(worker.stderr + fleet.api.server.stderr).toContain(
      "enqueued tasks that the queue lacked",
    );
  });

  testOnce(
    "a worker's damaged copy of a dataset is fetched again",
    async () => {
      const { dataDir } = await startWorker();
      await fleet.api.run({ ...SMALL, features: ["a"] });
      const [name] = readdirSync(path.join(dataDir, "cache"));
      const copy = path.join(dataDir, "cache", name);
      const { size } = statSync(copy);
      writeFileSync(copy, Buffer.alloc(1000), { flag: "r+" });
      expect(await resultsOf(await submit())).toEqual(fleet.undisturbed);
      expect(statSync(copy).size).toBe(size);
    },
  );
});
