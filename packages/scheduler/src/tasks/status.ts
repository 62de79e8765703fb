import type { Candidate } from "@gridfold/spec";
import type { Database } from "../database.js";
import type { Prisma, TaskStatus } from "../generated/client.js";

/** A running task is owed too: its worker may be dead. */
export const OWED = { in: ["pending", "running"] satisfies TaskStatus[] };

/** A task that needs a winner is another task once a retry has changed the winner. */
export function isStillOwed(task: {
  id: string;
  kind: string;
  candidates: Candidate[];
}): Prisma.TaskWhereInput {
  const winner =
    task.kind === "score" || task.kind === "part"
      ? undefined
      : task.candidates[0];
  return {
    id: task.id,
    status: OWED,
    candidates: winner && { equals: [winner.index] },
  };
}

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
