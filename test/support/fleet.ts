import { readdirSync, readFileSync } from "node:fs";
import { afterEach } from "vitest";
import { until } from "./processes.js";
import { ENDLESS, EVERY_REGRESSOR, simulatedCsv } from "./simulated.js";

// Each of its three tasks fits for about half a second, which is time enough to be interrupted.
const SLOW = {
  name: "slow",
  type: "gbt",
  grid: { maxDepth: [6], maxIter: [100, 400] },
};
const base = { dataset: "simulated", target: "y", cache: false };

export const USUAL = {
  ...base,
  name: "usual",
  models: [...EVERY_REGRESSOR, SLOW],
};
export const SMALL = { ...base, name: "small", models: [{ type: "tree" }] };
/** One task, which does not end. */
export const HUGE = {
  ...base,
  name: "huge",
  validation: { method: "holdout" },
  models: [ENDLESS],
};

/** What USUAL gives when nothing goes wrong. It is the same on either queue, so it is computed once. */
let undisturbed;

/** An API with a dataset. Each test starts its own workers, and leaves nothing running. */
export function useFleet(
  { deployment, setUp },
  { withUndisturbed = false } = {},
) {
  const workers = [];
  const findLongTask = async ({ id }) => {
    const sql =
      "SELECT id FROM tasks WHERE worker = $1 AND status = 'running' AND label ~ 'huge:|slow,'";
    return (await deployment.sql(sql, [id]))[0]?.id;
  };
  const fleet = {
    startWorker: async (concurrency?, env?) => {
      const worker = await deployment.startWorker(concurrency, env);
      workers.push(worker);
      return worker;
    },
    submit: async (config = USUAL) =>
      (await fleet.api.post("/experiments", config)).id,
    resultsOf: async (id) => fleet.api.resultsOf(await fleet.api.finish(id)),
    tasksOf: (id) =>
      deployment.sql(
        "SELECT * FROM tasks WHERE experiment_id = $1 ORDER BY priority, id",
        [id],
      ),
    taskOf: async (id) =>
      (await deployment.sql("SELECT * FROM tasks WHERE id = $1", [id]))[0],

    /** The slow or endless task that this worker is in the middle of. */
    longTaskOf: (worker) => until(() => findLongTask(worker)),

    /** As `longTaskOf`, but leaves the worker frozen, so that the task cannot end meanwhile. */
    freezeInTask: (worker) =>
      until(async () => {
        if (!(await findLongTask(worker))) return false;
        worker.signal("SIGSTOP");
        const task = await findLongTask(worker);
        if (!task) worker.signal("SIGCONT");
        return task;
      }),
  };
  const stopWorkers = () =>
    Promise.all(workers.splice(0).map((worker) => worker.stop()));

  setUp(async () => {
    const isWanted = withUndisturbed && !undisturbed;
    [fleet.api] = await Promise.all([
      deployment.startApi(),
      isWanted && fleet.startWorker(),
    ]);
    await fleet.api.upload(simulatedCsv(30_000), { name: "simulated" });
    if (isWanted) undisturbed = await fleet.resultsOf(await fleet.submit());
    fleet.undisturbed = undisturbed;
    await stopWorkers();
  });
  afterEach(async () => {
    if (!fleet.api) return;
    await stopWorkers();
    for (const { id } of await deployment.sql(
      "SELECT id FROM experiments WHERE status IN ('queued', 'running')",
    )) {
      await fleet.api.post(`/experiments/${id}/cancel`);
    }
  });
  return fleet;
}

/** The processor time that a process has used, in hundredths of a second. Linux only. */
export function cpuTicksOf({ pid }) {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8")
    .split(") ")[1]
    .split(" ");
  return Number(fields[11]) + Number(fields[12]);
}

/** Waits until one of a worker's threads has computed for a second, and gives its id. Linux only. */
export function fittingThreadOf({ pid }) {
  const ticksOf = (thread) => {
    try {
      return cpuTicksOf({ pid: `${pid}/task/${thread}` });
    } catch {
      // It has just ended.
      return 0;
    }
  };
  const threads = () => readdirSync(`/proc/${pid}/task`).map(Number);
  const before = new Map(threads().map((thread) => [thread, ticksOf(thread)]));
  const isFitting = (thread) =>
    thread !== pid && ticksOf(thread) > (before.get(thread) ?? 0) + 100;
  return until(() => threads().find(isFitting));
}

/** The lines that a process logged, each of which must be JSON. */
export function logOf({ stderr }) {
  return stderr
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}
