import { setTimeout as sleep } from "node:timers/promises";
import type { JobData } from "@gridfold/scheduler";
import {
  DelayedError,
  UnrecoverableError,
  WaitingError,
  type Job,
} from "bullmq";
import type { TaskRunner, Watcher } from "./task-runner.js";

/** How long a task that does not fit in memory is held, and then left to other workers. */
const NO_ROOM_MS = 1000;
/** Without a pause, the whole queue would pass through a worker that can do none of it. */
const POSTPONED_MS = 1000;

/** Writes in order, and never holds the task up or fails it: all this is only for bull-board. */
function watcherOf(job: Job<JobData>): Watcher {
  let written: Promise<unknown> = Promise.resolve();
  const write = (step: () => Promise<unknown>) => {
    written = written.then(step).catch(() => undefined);
  };
  let shown = 0;
  return {
    note: (line) => write(() => job.log(line)),
    progress(fraction) {
      const percent = Math.floor(100 * fraction);
      if (percent === shown) return;
      shown = percent;
      write(() => job.updateProgress(percent));
    },
  };
}

/** Runs a job's task, and tells BullMQ the outcome in its own terms. */
export async function processJob(
  runner: TaskRunner,
  job: Job<JobData>,
  token?: string,
): Promise<void> {
  const run = () => runner.run(job.data.taskId, watcherOf(job));
  let outcome = await run();
  if (
    outcome.status === "no-room" &&
    (await runner.memory.isFreedWithin(NO_ROOM_MS))
  ) {
    outcome = await run();
  }

  switch (outcome.status) {
    case "failed":
      throw outcome.retry
        ? new Error(outcome.error)
        : new UnrecoverableError(outcome.error);
    case "postponed":
      await sleep(POSTPONED_MS);
      await job.moveToWait(token);
      throw new WaitingError();
    case "handed-back":
      await job.moveToWait(token);
      throw new WaitingError();
    case "no-room":
      await job.moveToDelayed(Date.now() + NO_ROOM_MS / 4, token);
      throw new DelayedError();
  }
}
