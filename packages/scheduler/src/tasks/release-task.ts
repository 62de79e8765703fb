import type { Database } from "../database.js";

/** Hands a task back as if it had never been claimed, unless another worker has it by now. */
export async function releaseTask(
  db: Database,
  id: string,
  worker: string,
): Promise<void> {
  await db.task.updateMany({
    where: { id, worker, status: "running" },
    data: {
      status: "pending",
      starts: { decrement: 1 },
      worker: null,
      startedAt: null,
    },
  });
}
