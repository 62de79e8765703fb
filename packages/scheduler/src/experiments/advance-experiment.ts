import { counted } from "@gridfold/spec";
import type { Transaction } from "../database.js";
import type { Task } from "../generated/client.js";

/** What a transaction has just ended. */
export interface Progress {
  completed: number;
  failed: number;
  cost: number;
  busyMs: number;
}

/** Once none of an entry's candidates is pending, the tasks that wait for its winner can go. */
async function decideEntry(
  tx: Transaction,
  experimentId: string,
  entry: number,
  progress: Progress,
) {
  const where = { experimentId, entry };
  if (
    await tx.candidate.findFirst({ where: { ...where, status: "pending" } })
  ) {
    return [];
  }
  const blocked = { ...where, status: "blocked" } as const;
  const best = await tx.candidate.findFirstOrThrow({
    where,
    orderBy: [{ loss: { sort: "asc", nulls: "last" } }, { index: "asc" }],
  });
  if (best.loss !== null) {
    const data = { status: "pending" as const, candidates: [best.index] };
    return tx.task.updateManyAndReturn({ where: blocked, data });
  }
  const error = `No candidate has a score, so there is no winner. ${best.error}`;
  const failed = await tx.task.updateManyAndReturn({
    where: blocked,
    data: { status: "failed", error },
  });
  progress.failed += failed.length;
  progress.cost += failed.reduce((sum, task) => sum + task.cost, 0);
  return [];
}

async function explainFailure(
  tx: Transaction,
  experimentId: string,
  failed: number,
): Promise<string> {
  const { label, error } = await tx.task.findFirstOrThrow({
    where: { experimentId, status: "failed" },
    orderBy: [{ kind: "asc" }, { priority: "asc" }, { id: "asc" }],
  });
  return `${counted(failed, "task")} failed. ${failed > 1 ? "The first was" : "It was"} "${label}": ${error}`;
}

/**
 * Takes the experiment to its next stage after a task has ended, under the experiment's lock.
 * `entries` are those whose candidates changed. Returns the tasks that can now be enqueued.
 */
export async function advanceExperiment(
  tx: Transaction,
  experimentId: string,
  entries: number[],
  ended: Progress,
): Promise<Task[]> {
  const progress = { ...ended };
  const released: Task[] = [];
  for (const entry of new Set(entries)) {
    released.push(...(await decideEntry(tx, experimentId, entry, progress)));
  }
  const { tasksTotal, tasksCompleted, tasksFailed } =
    await tx.experiment.update({
      where: { id: experimentId },
      select: { tasksTotal: true, tasksCompleted: true, tasksFailed: true },
      data: {
        tasksCompleted: { increment: progress.completed },
        tasksFailed: { increment: progress.failed },
        costDone: { increment: progress.cost },
        busyMs: { increment: progress.busyMs },
      },
    });
  if (tasksCompleted + tasksFailed === tasksTotal) {
    const error =
      tasksFailed > 0
        ? await explainFailure(tx, experimentId, tasksFailed)
        : null;
    await tx.experiment.updateMany({
      where: { id: experimentId },
      data: {
        status: error ? "failed" : "completed",
        error,
        finishedAt: new Date(),
      },
    });
  }
  return released;
}
