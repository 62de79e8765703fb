import { counted } from "@gridfold/spec";
import type { Transaction } from "../database.js";
import type { Task } from "../generated/client.js";
import type { ClaimedTask } from "../tasks/claim-task.js";
import { decideEntries } from "./decide-entries.js";

async function explainFailure(
  tx: Transaction,
  experimentId: string,
  failed: number,
): Promise<string> {
  const { label, error } = await tx.task.findFirstOrThrow({
    where: { experimentId, status: "failed", counts: true },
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
  task: ClaimedTask,
  outcome: { durationMs: number } | "failed",
  entries: number[],
): Promise<Task[]> {
  if (!task.counts) return [];
  const { id } = task.experiment;
  const { released, failed } = await decideEntries(tx, id, entries);
  const lost = failed.filter(({ counts }) => counts);
  const { tasksTotal, tasksCompleted, tasksFailed } =
    await tx.experiment.update({
      where: { id },
      select: { tasksTotal: true, tasksCompleted: true, tasksFailed: true },
      data: {
        tasksCompleted: { increment: outcome === "failed" ? 0 : 1 },
        tasksFailed: {
          increment: lost.length + (outcome === "failed" ? 1 : 0),
        },
        costDone: {
          increment: lost.reduce((sum, { cost }) => sum + cost, task.cost),
        },
        busyMs: { increment: outcome === "failed" ? 0 : outcome.durationMs },
      },
    });
  if (tasksCompleted + tasksFailed === tasksTotal) {
    const error =
      tasksFailed > 0 ? await explainFailure(tx, id, tasksFailed) : null;
    await tx.experiment.updateMany({
      where: { id },
      data: {
        status: error ? "failed" : "completed",
        error,
        finishedAt: new Date(),
      },
    });
  }
  return released;
}
