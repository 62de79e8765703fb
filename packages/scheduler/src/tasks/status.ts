import type { Database } from "../database.js";
import type { TaskStatus } from "../generated/client.js";

/** A running task is owed too: its worker may be dead. */
export const OWED = { in: ["pending", "running"] satisfies TaskStatus[] };

/** Those of these tasks that have not been cancelled, deleted or ended by another worker. */
export async function stillOwed(
  db: Database,
  ids: string[],
): Promise<Set<string>> {
  const tasks = await db.task.findMany({
    where: { id: { in: ids }, status: OWED },
    select: { id: true },
  });
  return new Set(tasks.map((task) => task.id));
}
