// A long forest that would keep the rest of the fleet waiting is split into parts: tasks that each
// grow some of its trees. It waits for them, and then grows whatever they did not deliver. So parts
// only ever save time, and a lost one needs no retry and has no place in the experiment's totals.
import {
  countPieces,
  fitsAlone,
  isWorthSplitting,
  planParts,
  thresholdCostOf,
  type Part,
} from "@gridfold/learn";
import type { Database } from "../database.js";
import { lockExperiment } from "../experiments/lock-experiment.js";
import type { Services } from "../services.js";
import type { ClaimedTask } from "./claimed-task.js";
import { enqueue } from "./enqueue.js";
import { isStillOwed } from "./status.js";

/** With this many waiting no fleet is idle, and a claim must not cost more as the backlog grows. */
const WEIGHED_TASKS = 2000;

async function countPiecesNow(
  db: Database,
  { id, cost }: ClaimedTask,
): Promise<number> {
  const [fleet] = await db.$queryRaw<{ threads: number; others: number }[]>`
    SELECT (SELECT coalesce(sum(concurrency), 0)::int FROM workers WHERE expires_at > now() AND refusal IS NULL) AS threads,
           (SELECT coalesce(sum(CASE status WHEN 'running' THEN cost / 2 ELSE cost END), 0) FROM (
              SELECT status, cost FROM tasks WHERE status IN ('pending', 'running') AND id <> ${id}
              LIMIT ${WEIGHED_TASKS}) owed) AS others`;
  return fleet ? countPieces(cost, fleet.others, fleet.threads) : 1;
}

async function chooseParts(db: Database, task: ClaimedTask): Promise<Part[]> {
  const { kind, candidates, experiment, wasSplit } = task;
  const { shape } = experiment.plan;
  if (!shape || wasSplit || (kind !== "score" && kind !== "refit")) return [];
  const { models } = experiment.config;
  if (candidates.some(({ entry }) => fitsAlone(models, entry))) return [];
  const winner = kind === "refit" ? candidates[0] : undefined;
  // The fits that choose a threshold stay with the task itself.
  const cost = task.cost - (winner ? thresholdCostOf(winner, shape) : 0);
  if (!isWorthSplitting(cost)) return [];
  const rows = winner ? { ...shape, trainRows: shape.refitRows } : shape;
  if (planParts(candidates, rows, cost, 2).length === 0) return [];
  return planParts(candidates, rows, cost, await countPiecesNow(db, task));
}

/** Returns how many parts it made, which is 0 if the task should simply be done. */
export async function splitTask(
  services: Services,
  task: ClaimedTask,
): Promise<number> {
  const { db } = services;
  const { id, cost, folds, experiment } = task;
  const parts = await chooseParts(db, task);
  if (parts.length === 0) return 0;

  const made = await db.$transaction(async (tx) => {
    await lockExperiment(tx, experiment.id);
    const [parent] = await tx.task.updateManyAndReturn({
      where: { ...isStillOwed(task), parts: { none: {} } },
      data: {
        status: "blocked",
        worker: null,
        starts: { decrement: 1 },
        cost: parts.reduce((left, part) => left - part.cost, cost),
      },
    });
    if (!parent) return [];
    return tx.task.createManyAndReturn({
      data: parts.map((part, index) => ({
        id: `${id}-part${index}`,
        experimentId: experiment.id,
        parentId: id,
        kind: "part",
        status: "pending",
        counts: false,
        label: `${parent.label}, trees ${part.from + 1} to ${part.to}`,
        priority: parent.priority,
        candidates: parent.candidates,
        folds,
        trees: [part.from, part.to],
        cost: part.cost,
      })),
    });
  });
  await enqueue(services, made);
  return made.length;
}
