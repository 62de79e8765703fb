import { messageOf, Refusal } from "@gridfold/spec";
import { advanceExperiment } from "../experiments/advance-experiment.js";
import { lockExperiment } from "../experiments/lock-experiment.js";
import { MOST_FAILURES } from "../queue.js";
import type { Services } from "../services.js";
import type { ClaimedTask } from "./claimed-task.js";
import { enqueue } from "./enqueue.js";
import { isStillOwed } from "./status.js";

/** Records that a task threw. Returns whether it will be tried again, which a refusal never is. */
export async function failTask(
  services: Services,
  task: ClaimedTask,
  cause: unknown,
): Promise<boolean> {
  const { id, kind, candidates } = task;
  const experimentId = task.experiment.id;
  const error = messageOf(cause);
  const { retry, released } = await services.db.$transaction(async (tx) => {
    await lockExperiment(tx, experimentId);
    const [counted] = await tx.task.updateManyAndReturn({
      where: isStillOwed(task),
      data: { status: "pending", failures: { increment: 1 }, error },
    });
    if (!counted) return { retry: false, released: [] };
    if (counted.failures < MOST_FAILURES && !(cause instanceof Refusal)) {
      return { retry: true, released: [] };
    }

    await tx.task.updateMany({ where: { id }, data: { status: "failed" } });
    // Of an ensemble's task, only its own candidate is still pending.
    const lost = kind === "score" || kind === "ensemble" ? candidates : [];
    await tx.candidate.updateMany({
      where: {
        experimentId,
        index: { in: lost.map(({ index }) => index) },
        status: "pending",
      },
      data: { status: "failed", error },
    });
    const entries = lost.map(({ entry }) => entry);

    return {
      retry: false,
      released: await advanceExperiment(tx, task, "failed", entries),
    };
  });
  await enqueue(services, released, { again: kind === "part" });
  return retry;
}
