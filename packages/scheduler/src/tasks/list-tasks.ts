import type { Page, TasksQuery, TaskView } from "@gridfold/spec";
import type { Database } from "../database.js";
import { findExperiment } from "../experiments/stored-experiment.js";
import { offsetOf, pageFrom } from "../paging.js";

/** In the order in which they were due to start. */
export async function listTasks(
  db: Database,
  experimentId: string,
  { limit, cursor, status }: TasksQuery,
): Promise<Page<TaskView>> {
  await findExperiment(db, experimentId);
  const offset = offsetOf(cursor);
  const tasks = await db.task.findMany({
    where: { experimentId, status },
    select: {
      id: true,
      label: true,
      kind: true,
      status: true,
      error: true,
      worker: true,
      starts: true,
      failures: true,
      durationMs: true,
    },
    orderBy: [{ priority: "asc" }, { id: "asc" }],
    skip: offset,
    take: limit + 1,
  });
  return pageFrom(offset, tasks, limit);
}
