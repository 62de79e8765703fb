import type { Candidate } from "@gridfold/spec";
import type { Database } from "../database.js";
import type { Prisma, TaskStatus } from "../generated/client.js";

/** A running task is owed too: its worker may be dead. */
export const OWED = { in: ["pending", "running"] satisfies TaskStatus[] };

/** A task that needs winners is another task once a retry has changed them. */
export function isStillOwed(task: {
  id: string;
  kind: string;
  candidates: Candidate[];
}): Prisma.TaskWhereInput {
  const isFixed = task.kind === "score" || task.kind === "part";
  const indices = task.candidates.map(({ index }) => index);
  return {
    id: task.id,
    status: OWED,
    candidates: isFixed ? undefined : { equals: indices },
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
