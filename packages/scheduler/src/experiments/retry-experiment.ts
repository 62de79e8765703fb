import { hasEnded, Refusal } from "@gridfold/spec";
import { sharedEngine } from "../fleet/deployment.js";
import { Prisma } from "../generated/client.js";
import { searchSecondsOf } from "../searches/time-budget.js";
import type { Services } from "../services.js";
import { enqueue } from "../tasks/enqueue.js";
import { prioritize } from "../tasks/priority.js";
import { advanceEntries } from "./advance-experiment.js";
import { lockExperiment, noSuchExperiment } from "./lock-experiment.js";
import { findExperiment } from "./stored-experiment.js";

/** Runs the tasks that failed or were cancelled again, with fresh attempts, and no others. */
export async function retryExperiment(
  services: Services,
  id: string,
): Promise<void> {
  const released = await services.db.$transaction(async (tx) => {
    if (!(await lockExperiment(tx, id))) throw noSuchExperiment(id);
    const experiment = await findExperiment(tx, id);
    const { config, status } = experiment;
    const lost = await tx.task.findMany({
      where: {
        experimentId: id,
        status: { in: ["failed", "cancelled"] },
        kind: { not: "part" },
      },
      orderBy: [{ priority: "asc" }, { id: "asc" }],
    });
    if (lost.length === 0) {
      if (status !== "completed") return [];
      throw new Refusal(
        "The experiment completed, so there is nothing to retry.",
        "conflict",
      );
    }

    // A task that needs a winner waits until its entry is decided again.
    const tasks = await prioritize(tx, config, lost);
    const places = tasks.map((task) => ({
      id: task.id,
      priority: task.priority,
    }));
    await tx.$executeRaw`
      UPDATE tasks t
      SET status = CASE kind WHEN 'score' THEN 'pending' ELSE 'blocked' END::task_status,
          priority = p.priority, starts = 0, failures = 0, error = NULL, worker = NULL
      FROM json_to_recordset(${JSON.stringify(places)}::json) AS p (id text, priority int)
      WHERE t.id = p.id`;
    await tx.$executeRaw`
      UPDATE candidates SET status = 'pending', error = NULL
      WHERE experiment_id = ${id} AND status IN ('failed', 'cancelled') AND index IN (
        SELECT unnest(candidates) FROM tasks
        WHERE experiment_id = ${id} AND kind = 'score' AND status = 'pending')`;
    if (hasEnded(status) && lost.some((task) => task.counts)) {
      await tx.experiment.updateMany({
        where: { id },
        data: {
          status: experiment.startedAt ? "running" : "queued",
          error: null,
          finishedAt: null,
          verdict: Prisma.DbNull,
          engine:
            experiment.engine === (await sharedEngine(tx))
              ? experiment.engine
              : null,
        },
      });
    }
    // The time budget starts again too, or what was just reopened might be dropped at once.
    await tx.$executeRaw`
      UPDATE experiments SET deadline_at = now() + ${searchSecondsOf(experiment)}::float8 * interval '1 second'
      WHERE id = ${id} AND status = 'running'`;
    return [
      ...tasks.filter(({ kind }) => kind === "score"),
      ...(await advanceEntries(tx, experiment, config.models.keys())),
    ];
  });
  await enqueue(services, released, { again: true });
}

/** The experiments of those of these tasks that have failed, but for any that were cancelled. */
export async function experimentsOfFailed(
  { db }: Services,
  taskIds: string[],
): Promise<string[]> {
  const tasks = await db.task.findMany({
    where: {
      id: { in: taskIds },
      status: "failed",
      kind: { not: "part" },
      experiment: { status: { not: "cancelled" } },
    },
    select: { experimentId: true },
  });
  return [...new Set(tasks.map((task) => task.experimentId))];
}
