import type { Database } from "../database.js";
import { MAIN_QUEUE } from "../queue.js";

/** In rough nanoseconds. */
const SMALL_COST = 10e9;

/**
 * The first waiting task, if it is small and its experiment has nothing running. A worker whose
 * threads are all held by long fits runs such a task beside them, because a fit cannot be paused.
 * A trainer's task is never taken for small, since its cost is only a guess.
 */
export async function findOvertaker(db: Database): Promise<string | undefined> {
  const [task] = await db.$queryRaw<{ id: string }[]>`
    SELECT id FROM (
      SELECT id, cost, experiment_id FROM tasks
      WHERE queue = ${MAIN_QUEUE} AND status = 'pending' AND experiment_id NOT IN (
        SELECT experiment_id FROM tasks WHERE status = 'running' AND kind <> 'forecast')
      ORDER BY priority LIMIT 100
    ) waiting WHERE cost <= ${SMALL_COST}::float8 LIMIT 1`;
  return task?.id;
}
