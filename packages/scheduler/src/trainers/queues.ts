// BullMQ cannot list its queues, so Postgres does.
import type { Transaction } from "../database.js";
import { MAIN_QUEUE, type QueuedTask } from "../queue.js";
import type { Services } from "../services.js";

/** As long as a job is kept. */
const KEPT_DAYS = 7;

export async function noteQueues(
  db: Transaction,
  tasks: QueuedTask[],
): Promise<void> {
  const names = new Set(tasks.map(({ queue }) => queue));
  names.delete(MAIN_QUEUE);
  for (const name of [...names].sort()) {
    await db.$executeRaw`
      INSERT INTO trainer_queues (name) VALUES (${name}) ON CONFLICT (name) DO UPDATE SET used_at = now()`;
  }
}

/** The main one first, and then the latest. */
export async function listQueues(db: Transaction): Promise<string[]> {
  const rows = await db.trainerQueue.findMany({ orderBy: { usedAt: "desc" } });
  return [MAIN_QUEUE, ...rows.map(({ name }) => name)];
}

/** Every queue, with the place of its first waiting task if it has one, in that order. */
export async function readQueueHeads({
  pool,
}: Services): Promise<{ name: string; place: number | null }[]> {
  const { rows } = await pool.query<{ name: string; place: number | null }>(
    `SELECT name, (SELECT min(priority) FROM tasks WHERE queue = name AND status = 'pending') AS place
     FROM (SELECT $1::text AS name UNION ALL SELECT name FROM trainer_queues) queues ORDER BY place`,
    [MAIN_QUEUE],
  );
  return rows;
}

/** Each edit of a trainer's code makes a new queue, so old ones must go. */
export async function dropOldQueues({ db, queue }: Services): Promise<void> {
  const old = await db.$queryRaw<{ name: string }[]>`
    DELETE FROM trainer_queues WHERE used_at < now() - ${KEPT_DAYS} * interval '1 day'
      AND NOT EXISTS (SELECT FROM tasks WHERE queue = name AND status IN ('pending', 'running'))
    RETURNING name`;
  for (const { name } of old) await queue.drop(name);
}
