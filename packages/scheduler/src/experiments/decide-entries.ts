import type { Transaction } from "../database.js";
import type { Task } from "../generated/client.js";

/**
 * Once none of an entry's candidates is pending, the tasks that wait for its winner are released,
 * or fail if it has none. Call it under the experiment's lock.
 */
export async function decideEntries(
  tx: Transaction,
  experimentId: string,
  entries: number[],
): Promise<{ released: Task[]; failed: Task[] }> {
  const released: Task[] = [];
  const failed: Task[] = [];
  for (const entry of new Set(entries)) {
    const where = { experimentId, entry };
    if (
      await tx.candidate.findFirst({ where: { ...where, status: "pending" } })
    ) {
      continue;
    }
    const best = await tx.candidate.findFirstOrThrow({
      where,
      orderBy: [{ loss: { sort: "asc", nulls: "last" } }, { index: "asc" }],
    });
    const tasks = await tx.task.updateManyAndReturn({
      where: { ...where, status: "blocked" },
      data:
        best.loss === null
          ? {
              status: "failed",
              error: `No candidate has a score, so there is no winner. ${best.error}`,
            }
          : { status: "pending", candidates: [best.index] },
    });
    (best.loss === null ? failed : released).push(...tasks);
  }
  return { released, failed };
}
