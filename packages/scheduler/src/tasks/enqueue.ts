import { messageOf } from "@gridfold/spec";
import { finishesWithin } from "../deadline.js";
import type { QueuedTask } from "../queue.js";
import type { Services } from "../services.js";
import { noteQueues } from "../trainers/queues.js";

const PATIENCE_MS = 1000;

/** Never fails and never waits long: the tasks are in Postgres, so the reconciler can finish. */
export async function enqueue(
  { db, queue, log }: Services,
  tasks: QueuedTask[],
  { again = false } = {},
): Promise<void> {
  if (tasks.length === 0) return;
  const adding = noteQueues(db, tasks).then(() =>
    again ? queue.addAgain(tasks) : queue.add(tasks),
  );
  const added = adding.catch((error: unknown) => {
    log.warn(
      { error: messageOf(error), tasks: tasks.length },
      "left to the reconciler to enqueue",
    );
  });
  await finishesWithin(PATIENCE_MS, added);
}
