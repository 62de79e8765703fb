import { messageOf } from "@gridfold/spec";
import { repeat } from "../deadline.js";
import { dropOldFits } from "../ensembles/fits.js";
import type { Services } from "../services.js";
import { reconcile } from "../tasks/reconcile.js";
import { dropOldPredictions } from "../trainers/predictions.js";
import { dropOldQueues } from "../trainers/queues.js";

const TIDY_MS = 60_000;
const KEPT_RESULT_DAYS = 90;

/** Drops what is kept only for a while, in Postgres and on this machine's disk. */
export async function tidy(services: Services): Promise<void> {
  const { db, cache } = services;
  await db.$executeRaw`DELETE FROM workers WHERE expires_at < now() - interval '1 hour'`;
  await db.$executeRaw`
    DELETE FROM cached_results WHERE created_at < now() - ${KEPT_RESULT_DAYS} * interval '1 day'`;
  await dropOldFits(db);
  await dropOldPredictions(services);
  await cache.trim();
  await dropOldQueues(services);
}

/** However many processes ask, one has its turn in each period. */
async function takeTurn({ db }: Services, periodMs: number): Promise<boolean> {
  const taken = await db.$executeRaw`
    UPDATE deployment SET maintained_at = now()
    WHERE maintained_at NOT BETWEEN now() - ${periodMs}::float8 * interval '1 ms' AND now() + interval '1 minute'`;
  return taken > 0;
}

/** Every API and worker process does this. Returns the function that stops it. */
export function keepMaintaining(services: Services): () => void {
  const { log, settings } = services;
  const periodMs = settings.lockMs / 2;
  const warn = (message: string) => (error: unknown) =>
    log.warn({ error: messageOf(error) }, message);
  let isStarting = true;
  const stopReconciling = repeat(
    periodMs,
    async () => {
      if (!isStarting && !(await takeTurn(services, periodMs))) return;
      isStarting = false;
      const tasks = await reconcile(services);
      if (tasks > 0) {
        log.info({ tasks }, "enqueued tasks that the queue lacked");
      }
    },
    warn("could not reconcile"),
  );
  const stopTidying = repeat(
    TIDY_MS,
    () => tidy(services),
    warn("could not tidy"),
  );
  return () => {
    stopReconciling();
    stopTidying();
  };
}
