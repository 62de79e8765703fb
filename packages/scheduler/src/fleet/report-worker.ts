import type { TrainerOffer } from "@gridfold/spec";
import type { Database } from "../database.js";

export interface WorkerReport {
  id: string;
  host: string;
  version: string;
  concurrency: number;
  queue: string;
  budgetBytes: number;
  reservedBytes: number;
  refusal: string | null;
  trainers: TrainerOffer[];
  upMs: number;
  /** How long it counts as alive without another report. */
  validMs: number;
}

/** All times are by Postgres' clock, because the workers' own may disagree. */
export async function reportWorker(
  db: Database,
  report: WorkerReport,
): Promise<void> {
  const {
    id,
    host,
    version,
    concurrency,
    queue,
    budgetBytes,
    reservedBytes,
    refusal,
    trainers,
    upMs,
    validMs,
  } = report;
  await db.$executeRaw`
    INSERT INTO workers (id, host, version, concurrency, queue, budget_bytes, reserved_bytes, refusal,
                         trainers, started_at, seen_at, expires_at)
    VALUES (${id}, ${host}, ${version}, ${concurrency}, ${queue}, ${budgetBytes}, ${reservedBytes}, ${refusal},
            ${JSON.stringify(trainers)}::json,
            now() - ${upMs}::float8 * interval '1 ms', now(), now() + ${validMs}::float8 * interval '1 ms')
    ON CONFLICT (id) DO UPDATE
    SET reserved_bytes = excluded.reserved_bytes, refusal = excluded.refusal, trainers = excluded.trainers,
        seen_at = excluded.seen_at, expires_at = excluded.expires_at`;
}

export async function removeWorker(db: Database, id: string): Promise<void> {
  await db.worker.deleteMany({ where: { id } });
}
