import type { FleetView, WorkerView } from "@gridfold/spec";
import { fromJson, type Database } from "../database.js";
import { ASSUMED_MS_PER_COST } from "../experiments/time-left.js";
import type { Worker } from "../generated/client.js";

async function readBacklog(db: Database): Promise<FleetView["backlog"]> {
  const [backlog] = await db.$queryRaw<FleetView["backlog"][]>`
    SELECT (SELECT count(*)::int FROM tasks WHERE status = 'pending') AS tasks,
           coalesce(sum(
             (cost_total - cost_done + (SELECT coalesce(sum(cost), 0) FROM unnest(later_costs) AS cost))
             * CASE WHEN busy_ms > 0 AND cost_done > 0 THEN busy_ms / cost_done ELSE ${ASSUMED_MS_PER_COST}::float8 END
           ), 0) / 1000 AS seconds
    FROM experiments WHERE status IN ('queued', 'running')`;
  return backlog ?? { tasks: 0, seconds: 0 };
}

export async function readFleet(db: Database): Promise<FleetView> {
  const workers = await db.$queryRaw<Worker[]>`
    SELECT id, host, version, concurrency, budget_bytes AS "budgetBytes", reserved_bytes AS "reservedBytes",
           refusal, trainers, started_at AS "startedAt", seen_at AS "seenAt"
    FROM workers WHERE expires_at > now() ORDER BY started_at, id`;
  const running = await db.task.findMany({
    where: { status: "running" },
    select: {
      id: true,
      label: true,
      experimentId: true,
      worker: true,
      startedAt: true,
    },
    orderBy: { startedAt: "asc" },
  });
  const items = workers.map((worker): WorkerView => {
    const {
      id,
      host,
      version,
      concurrency,
      budgetBytes,
      reservedBytes,
      refusal,
    } = worker;
    const tasks = running
      .filter((task) => task.worker === id)
      .map((task) => ({
        id: task.id,
        label: task.label,
        experiment: task.experimentId,
        startedAt: (task.startedAt ?? worker.seenAt).toISOString(),
      }));
    const activity = tasks.length > 0 ? "busy" : "idle";
    return {
      id,
      host,
      version,
      status: refusal === null ? activity : "refusing",
      reason: refusal,
      concurrency,
      trainers: fromJson(worker.trainers),
      memory: { budgetBytes, reservedBytes },
      tasks,
      startedAt: worker.startedAt.toISOString(),
      seenAt: worker.seenAt.toISOString(),
    };
  });
  return { items, nextCursor: null, backlog: await readBacklog(db) };
}

export interface StatusCount {
  status: string;
  count: number;
}

export async function countByStatus(
  db: Database,
): Promise<{ experiments: StatusCount[]; tasks: StatusCount[] }> {
  // Tasks that have ended are counted from the experiments' totals, because there may be millions.
  return {
    experiments:
      await db.$queryRaw`SELECT status::text, count(*)::int FROM experiments GROUP BY 1`,
    tasks: await db.$queryRaw`
      SELECT status::text, count(*)::float8 FROM tasks
      WHERE status IN ('blocked', 'pending', 'running') GROUP BY 1
      UNION ALL SELECT 'completed', coalesce(sum(tasks_completed), 0)::float8 FROM experiments
      UNION ALL SELECT 'failed', coalesce(sum(tasks_failed), 0)::float8 FROM experiments`,
  };
}
