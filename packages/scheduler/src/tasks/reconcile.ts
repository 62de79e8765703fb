import { Lock } from "../database.js";
import { failAbandonedImports } from "../datasets/fail-import.js";
import { endLateSearches } from "../experiments/end-late-searches.js";
import type { Services } from "../services.js";
import { OWED } from "./status.js";

/** Bounds a turn, which holds a transaction open. */
const MOST_PER_TURN = 20_000;

/** Enqueues the tasks that Postgres says are owed and the queue lacks. Returns how many. */
export async function reconcile(
  services: Services,
  most = MOST_PER_TURN,
): Promise<number> {
  const { db, queue } = services;
  await endLateSearches(services);
  await failAbandonedImports(db);
  return db.$transaction(async (tx) => {
    const [lock] = await tx.$queryRaw<{ held: boolean }[]>`
      SELECT pg_try_advisory_xact_lock(${Lock.reconcile}) AS held`;
    if (!lock?.held) return 0;
    const count = await tx.task.count({ where: { status: OWED } });
    // A lost job that the counts hide is found when the backlog has shrunk.
    if (count === 0 || (count > most && (await queue.countJobs()) >= count)) {
      return 0;
    }

    // Tasks are read after jobs, so that one which ends in between is not taken for lost. One that
    // begins in between is added twice, which BullMQ ignores.
    const live = new Set(await queue.jobIds());
    const owed = await tx.task.findMany({
      where: { status: OWED },
      select: { id: true, experimentId: true, label: true, priority: true },
      orderBy: { priority: "asc" },
      take: live.size + most,
    });
    const lacking = owed.filter((task) => !live.has(task.id)).slice(0, most);
    if (lacking.length > 0) await queue.addAgain(lacking);
    return lacking.length;
  });
}
