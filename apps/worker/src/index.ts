import {
  finishesWithin,
  keepMaintaining,
  repeat,
  type Consumer,
  type ProcessJob,
  type Services,
} from "@gridfold/scheduler";
import { messageOf } from "@gridfold/spec";
import { Dispatcher } from "./dispatcher.js";
import { keepTrainers, openTrainers } from "./open-trainers.js";
import { letSmallTasksOvertake } from "./overtake.js";
import { newWorkerId, Presence, REPORT_MS } from "./presence.js";
import { PredictionServer } from "./predictions/prediction-server.js";
import { processJob } from "./process-job.js";
import { TaskRunner } from "./task-runner.js";

const WATCH_MS = 400;
const CLOSE_MS = 3000;

export interface RunningWorker {
  id: string;
  /** Hands back the tasks in hand, and returns within seconds even if a server is away. */
  stop(): Promise<void>;
}

function openConsumer(
  services: Services,
  concurrency: number,
  runner: TaskRunner,
): Consumer | Promise<Consumer> {
  const process: ProcessJob = (job, token) => processJob(runner, job, token);
  if (!runner.trainers) {
    return services.queue.consume(concurrency, process, { paused: true });
  }
  const threadsFor = (queue: string) => runner.threadsFor(queue);
  return new Dispatcher(services, concurrency, threadsFor, process);
}

/** Takes jobs from the queue, `concurrency` at a time, and runs their tasks on its executor. */
export async function startWorker(
  services: Services,
  concurrency: number,
  { isGuest = false } = {},
): Promise<RunningWorker> {
  const id = newWorkerId();
  const log = services.log.child({ worker: id });
  const shrug = (message: string) => (error: unknown) =>
    log.debug({ error: messageOf(error) }, message);
  const report = () => presence.report().catch(shrug("could not report"));
  const trainers = await openTrainers(
    services,
    { concurrency, isGuest },
    () => void report(),
  );
  const runner = new TaskRunner(services, id, concurrency, trainers);
  const consumer = await openConsumer(services, concurrency, runner);
  const presence = new Presence(services, id, concurrency, runner, consumer);
  const predictions = trainers && new PredictionServer(services, id, trainers);

  let firstReport: Promise<unknown> | undefined;
  const stops = [
    repeat(
      REPORT_MS,
      () => (firstReport = report()),
      () => undefined,
    ),
    repeat(
      WATCH_MS,
      () => runner.watch(),
      shrug("could not check for cancelled tasks"),
    ),
    repeat(
      WATCH_MS,
      () =>
        letSmallTasksOvertake(
          services,
          runner,
          concurrency,
          () => presence.isWorking,
        ),
      shrug("could not look for small tasks"),
    ),
    keepMaintaining(services),
    ...(trainers ? keepTrainers(trainers, shrug("could not tidy")) : []),
  ];
  await firstReport;

  return {
    id,
    async stop() {
      for (const stop of stops) stop();
      // The consumer stops taking jobs at once, and closes when those in hand are handed back.
      await finishesWithin(
        CLOSE_MS,
        Promise.allSettled([
          presence.leave(),
          consumer.close(),
          runner.close(),
          predictions?.close(),
          trainers?.close(),
        ]),
      );
    },
  };
}
