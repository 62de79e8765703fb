import type { Transaction } from "../database.js";
import type { Task } from "../generated/client.js";
import { OWED } from "../tasks/status.js";

export async function hasPending(
  tx: Transaction,
  experimentId: string,
  entry: number,
): Promise<boolean> {
  const where = { experimentId, entry, status: "pending" } as const;
  return (
    (await tx.candidate.findFirst({ where, select: { index: true } })) !== null
  );
}

/**
 * Releases the tasks that wait for an entry's winner, or fails them if it has none. After a retry
 * the winner may be another, and what was done with the old one is then done again.
 */
export async function releaseWinner(
  tx: Transaction,
  experimentId: string,
  entry: number,
): Promise<Task[]> {
  const where = { experimentId, entry };
  const best = await tx.candidate.findFirstOrThrow({
    where,
    select: { index: true, loss: true, error: true },
    orderBy: [
      { loss: { sort: "asc", nulls: "last" } },
      { status: "asc" },
      { index: "asc" },
    ],
  });
  if (best.loss === null) {
    await tx.task.updateMany({
      where: { ...where, status: "blocked" },
      data: {
        status: "failed",
        error: `No candidate has a score, so there is no winner. ${best.error}`,
      },
    });
    return [];
  }
  await tx.model.deleteMany({
    where: { ...where, candidateIndex: { not: best.index } },
  });
  return tx.task.updateManyAndReturn({
    where: {
      ...where,
      OR: [
        // One that is split waits for its parts instead.
        { status: "blocked", parts: { none: { status: OWED } } },
        { NOT: { candidates: { equals: [best.index] } } },
      ],
    },
    data: { status: "pending", candidates: [best.index], error: null },
  });
}
