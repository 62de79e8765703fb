import { Lock } from "../database.js";
import { failAbandonedImports } from "../datasets/fail-import.js";
import { endLateSearches } from "../experiments/end-late-searches.js";
import type { Services } from "../services.js";
import { listQueues, noteQueues } from "../trainers/queues.js";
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
    if (count === 0) return 0;
    const names = await listQueues(tx);
    // A lost job that the counts hide is found when the backlog has shrunk.
    if (count > most) {
      const jobs = await Promise.all(
        names.map((name) => queue.countJobs(name)),
      );
      if (jobs.reduce((sum, each) => sum + each) >= count) return 0;
    }

    // Tasks are read after jobs, so that one which ends in between is not taken for lost. One that
    // begins in between is added twice, which BullMQ ignores.
    const live = new Set<string>();
    for (const name of names) {
      for (const id of await queue.jobIds(undefined, name)) {
        live.add(`${name} ${id}`);
      }
    }
    const owed = await tx.task.findMany({
      where: { status: OWED },
      select: {
        id: true,
        experimentId: true,
        label: true,
        priority: true,
        queue: true,
      },
      orderBy: { priority: "asc" },
      take: live.size + most,
    });
    const lacking = owed
      .filter((task) => !live.has(`${task.queue} ${task.id}`))
      .slice(0, most);
    await noteQueues(db, lacking);
    if (lacking.length > 0) await queue.addAgain(lacking);
    return lacking.length;
  });
}
