import {
  finishesWithin,
  keepReconciling,
  repeat,
  type Services,
} from "@gridfold/scheduler";
import { messageOf } from "@gridfold/spec";
import { UnrecoverableError, WaitingError } from "bullmq";
import { TaskRunner } from "./task-runner.js";

const WATCH_MS = 400;
const CLOSE_MS = 3000;

export interface RunningWorker {
  id: string;
  /** Hands back the tasks in hand, and returns within seconds even if a server is away. */
  stop(): Promise<void>;
}

/** Takes jobs from the queue, `concurrency` at a time, with a compute thread for each. */
export async function startWorker(
  services: Services,
  concurrency: number,
): Promise<RunningWorker> {
  const { queue, log } = services;
  const runner = new TaskRunner(services, concurrency);

  const consumer = await queue.consume(concurrency, async (job, token) => {
    const outcome = await runner.run(job.data.taskId);
    if (outcome.status === "failed") {
      throw outcome.retry
        ? new Error(outcome.error)
        : new UnrecoverableError(outcome.error);
    }
    if (outcome.status === "handed-back") {
      await job.moveToWait(token);
      throw new WaitingError();
    }
  });
  const stopReconciling = keepReconciling(services);
  const stopWatching = repeat(
    WATCH_MS,
    () => runner.stopUnneeded(),
    (error) =>
      log.debug(
        { error: messageOf(error) },
        "could not check for cancelled tasks",
      ),
  );

  return {
    id: runner.workerId,
    async stop() {
      stopReconciling();
      stopWatching();
      // The consumer stops taking jobs at once, and closes when those in hand are handed back.
      await finishesWithin(
        CLOSE_MS,
        Promise.allSettled([consumer.close(), runner.close()]),
      );
    },
  };
}
