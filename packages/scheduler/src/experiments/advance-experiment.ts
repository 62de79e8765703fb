import { findEnsemble } from "@gridfold/learn";
import { counted } from "@gridfold/spec";
import type { Transaction } from "../database.js";
import { areMembersBusy } from "../ensembles/members.js";
import { releaseEnsemble } from "../ensembles/release-ensemble.js";
import type { QueuedTask } from "../queue.js";
import { continueSearch } from "../searches/continue-search.js";
import { dropLateWork } from "../searches/drop-late-work.js";
import type { ClaimedTask } from "../tasks/claimed-task.js";
import { advanceParent } from "../tasks/parts.js";
import { releaseBest } from "./release-best.js";
import { hasPending, releaseWinner } from "./release-winner.js";
import type { StoredExperiment } from "./stored-experiment.js";

interface Totals {
  total: number;
  completed: number;
  failed: number;
}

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
 * An entry whose candidates were all tried, and failed, is a result and no fault: a retry would give
 * the same. If another entry has a winner, the tasks that waited for this one's stop counting.
 */
async function excuseEntriesWithoutWinner(
  tx: Transaction,
  id: string,
): Promise<number> {
  const excused = await tx.$executeRaw`
    UPDATE tasks SET counts = false
    WHERE experiment_id = ${id} AND status = 'failed' AND counts
      AND EXISTS (SELECT FROM models WHERE experiment_id = ${id})
      AND entry IN (
        SELECT entry FROM candidates WHERE experiment_id = ${id}
        GROUP BY entry HAVING bool_and(loss IS NULL AND finished_at IS NOT NULL))`;
  if (excused > 0) await recount(tx, id);
  return excused;
}

async function endIfDone(
  tx: Transaction,
  id: string,
  totals: Totals | undefined,
): Promise<void> {
  if (!totals || totals.completed + totals.failed < totals.total) return;
  const failed =
    totals.failed && totals.failed - (await excuseEntriesWithoutWinner(tx, id));
  const error = failed > 0 ? await explainFailure(tx, id, failed) : null;
  await tx.experiment.updateMany({
    where: { id, status: { in: ["queued", "running"] } },
    data: {
      status: error ? "failed" : "completed",
      error,
      finishedAt: new Date(),
    },
  });
}

/** For the rare changes that touch many tasks at once. */
async function recount(
  tx: Transaction,
  id: string,
): Promise<Totals | undefined> {
  const [totals] = await tx.$queryRaw<Totals[]>`
    UPDATE experiments SET (tasks_total, tasks_completed, tasks_failed, cost_total, cost_done) = (
      SELECT count(*) FILTER (WHERE counts), count(*) FILTER (WHERE counts AND status = 'completed'),
             count(*) FILTER (WHERE counts AND status = 'failed'),
             sum(cost), coalesce(sum(cost) FILTER (WHERE status IN ('completed', 'failed')), 0)
      FROM tasks WHERE experiment_id = ${id}
    ) WHERE id = ${id}
    RETURNING tasks_total AS total, tasks_completed AS completed, tasks_failed AS failed`;
  return totals;
}

async function findDue(
  tx: Transaction,
  id: string,
  entries: Iterable<number>,
): Promise<number[]> {
  const due: number[] = [];
  for (const entry of new Set(entries)) {
    if (!(await hasPending(tx, id, entry))) due.push(entry);
  }
  return due;
}

/**
 * Takes each of these entries that has no candidate pending to its next round or its winner, and ends the
 * experiment if nothing is left. Call it under the experiment's lock. Returns the tasks to enqueue.
 */
export async function advanceEntries(
  tx: Transaction,
  experiment: StoredExperiment,
  entries: Iterable<number>,
): Promise<QueuedTask[]> {
  const { id, config } = experiment;
  const isLate = await dropLateWork(tx, experiment);
  let released: QueuedTask[] = [];
  for (const entry of await findDue(
    tx,
    id,
    isLate ? config.models.keys() : entries,
  )) {
    const round = await continueSearch(tx, experiment, entry, isLate);
    released = released.concat(
      round.length > 0 ? round : await releaseWinner(tx, experiment, entry),
    );
  }
  released = released.concat(await releaseEnsemble(tx, experiment));
  released = released.concat(await releaseBest(tx, experiment));
  await endIfDone(tx, id, await recount(tx, id));
  return released;
}

/** Follows the end of one task. `entries` are those whose candidates it changed. */
export async function advanceExperiment(
  tx: Transaction,
  task: ClaimedTask,
  outcome: { durationMs: number } | "failed",
  entries: number[],
): Promise<QueuedTask[]> {
  const { experiment, cost } = task;
  const { id } = experiment;
  const [failed, durationMs] =
    outcome === "failed" ? [1, 0] : [0, outcome.durationMs];
  if (task.kind === "part") return advanceParent(tx, task, durationMs);
  if (!task.counts) return [];
  const [totals] = await tx.$queryRaw<(Totals & { isLate: boolean | null })[]>`
    UPDATE experiments
    SET tasks_completed = tasks_completed + ${1 - failed}, tasks_failed = tasks_failed + ${failed},
        cost_done = cost_done + ${cost}, busy_ms = busy_ms + ${durationMs}
    WHERE id = ${id}
    RETURNING tasks_total AS total, tasks_completed AS completed, tasks_failed AS failed,
              deadline_at < now() AS "isLate"`;
  const due = await findDue(tx, id, entries);
  const mayReleaseBest =
    task.kind === "refit" && experiment.plan.shape?.allRows !== undefined;
  const mayReleaseEnsemble =
    findEnsemble(experiment.config.models) && !(await areMembersBusy(tx, id));
  if (
    due.length > 0 ||
    totals?.isLate ||
    mayReleaseBest ||
    mayReleaseEnsemble
  ) {
    return advanceEntries(tx, experiment, due);
  }
  await endIfDone(tx, id, totals);
  return [];
}
