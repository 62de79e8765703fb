import type { PackedTree } from "@gridfold/learn";
import { fromJson, type Database, type Transaction } from "../database.js";
import type { Task } from "../generated/client.js";
import type { ClaimedTask } from "./claimed-task.js";
import { OWED } from "./status.js";

/** Follows the end of a part, under the experiment's lock. Returns its parent, if that can now go on. */
export async function advanceParent(
  tx: Transaction,
  part: ClaimedTask,
  durationMs: number,
): Promise<Task[]> {
  await tx.$executeRaw`
    UPDATE experiments SET cost_done = cost_done + ${part.cost}, busy_ms = busy_ms + ${durationMs}
    WHERE id = ${part.experiment.id}`;
  return tx.task.updateManyAndReturn({
    where: {
      id: part.parentId ?? "",
      status: "blocked",
      parts: { none: { status: OWED } },
    },
    data: { status: "pending" },
  });
}

/** The trees that a task's parts have grown, from the first up to any gap, and the time that took. */
export async function readParts(
  db: Database,
  task: ClaimedTask,
): Promise<{ trees: PackedTree[]; durationMs: number }> {
  const grown = { trees: [] as PackedTree[], durationMs: 0 };
  if (!task.wasSplit) return grown;
  // A retry may have changed a refit's winner.
  const parts = await db.task.findMany({
    where: {
      parentId: task.id,
      candidates: { hasEvery: task.candidates.map(({ index }) => index) },
    },
    select: { result: true, durationMs: true },
    orderBy: { trees: "asc" },
  });
  for (const { result, durationMs } of parts) {
    if (result === null) break;
    grown.trees.push(...fromJson<PackedTree[]>(result));
    grown.durationMs += durationMs ?? 0;
  }
  return grown;
}

/** For a task that has completed. */
export async function dropParts(
  tx: Transaction,
  { id, wasSplit }: ClaimedTask,
): Promise<void> {
  if (!wasSplit) return;
  await tx.$executeRaw`
    UPDATE tasks SET result = NULL,
      status = CASE WHEN status IN ('pending', 'running') THEN 'cancelled' ELSE status END
    WHERE parent_id = ${id}`;
}
