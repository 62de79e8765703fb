import {
  finishesWithin,
  keepMaintaining,
  removeWorker,
  repeat,
  type Services,
} from "@gridfold/scheduler";
import { messageOf } from "@gridfold/spec";
import { letSmallTasksOvertake } from "./overtake.js";
import {
  newWorkerId,
  REPORT_MS,
  reportPresence,
  touchHealthFile,
} from "./presence.js";
import { processJob } from "./process-job.js";
import { TaskRunner } from "./task-runner.js";

const WATCH_MS = 400;
const CLOSE_MS = 3000;

export interface RunningWorker {
  id: string;
  /** Hands back the tasks in hand, and returns within seconds even if a server is away. */
  stop(): Promise<void>;
}

/** Takes jobs from the queue, `concurrency` at a time, and runs their tasks on its executor. */
export async function startWorker(
  services: Services,
  concurrency: number,
): Promise<RunningWorker> {
  const { db, queue, settings } = services;
  const id = newWorkerId();
  const log = services.log.child({ worker: id });
  const runner = new TaskRunner(services, id, concurrency);
  const consumer = await queue.consume(
    concurrency,
    (job, token) => processJob(runner, job, token),
    { paused: true },
  );

  let state: "starting" | "working" | "refusing" | "stopping" = "starting";
  let reported: Promise<unknown> | undefined;
  async function report(): Promise<void> {
    const refusal = await reportPresence(services, id, concurrency, runner);
    const before = state;
    if (before === "stopping") return;
    state = refusal === undefined ? "working" : "refusing";
    if (state === "working") {
      if (before !== state) await consumer.resume();
      if (before === "refusing") log.warn("taking work again");
      await touchHealthFile(settings.dataDir);
    } else if (before !== state) {
      log.error({ reason: refusal }, "refusing work");
      await consumer.pause(true);
    }
  }

  const isWorking = () => state === "working";
  const shrug = (message: string) => (error: unknown) =>
    log.debug({ error: messageOf(error) }, message);
  const stops = [
    repeat(REPORT_MS, () => (reported = report()), shrug("could not report")),
    repeat(
      WATCH_MS,
      () => runner.watch(),
      shrug("could not check for cancelled tasks"),
    ),
    repeat(
      WATCH_MS,
      () => letSmallTasksOvertake(services, runner, concurrency, isWorking),
      shrug("could not look for small tasks"),
    ),
    keepMaintaining(services),
  ];
  await reported?.catch(() => undefined);

  return {
    id,
    async stop() {
      state = "stopping";
      for (const stop of stops) stop();
      const leave = Promise.allSettled([reported]).then(() =>
        removeWorker(db, id),
      );
      // The consumer stops taking jobs at once, and closes when those in hand are handed back.
      await finishesWithin(
        CLOSE_MS,
        Promise.allSettled([consumer.close(), runner.close(), leave]),
      );
    },
  };
}
