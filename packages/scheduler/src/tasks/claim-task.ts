import {
  ENGINE,
  Refusal,
  type Candidate,
  type ModelTypeName,
} from "@gridfold/spec";
import { fromJson } from "../database.js";
import { findExperiment } from "../experiments/stored-experiment.js";
import { searchSecondsOf } from "../searches/time-budget.js";
import type { Services } from "../services.js";
import type { ClaimedTask } from "./claimed-task.js";
import { failTask } from "./fail-task.js";

/** A task that has been started this often without an end is taken to be what kills its workers. */
export const MOST_STARTS = 12;

interface Row extends Pick<
  ClaimedTask,
  | "kind"
  | "queue"
  | "cost"
  | "counts"
  | "forecast"
  | "parentId"
  | "trees"
  | "wasSplit"
> {
  experimentId: string;
  candidates: number[];
  folds: number[] | null;
  hours: number[] | null;
  starts: number;
}

/**
 * Marks a task as running and returns all that is needed to do it, or nothing if it is no longer
 * owed. A running task can be claimed again: results are the same, and only the first is kept.
 * One that has been started too often is failed instead, and the reason is thrown.
 */
export async function claimTask(
  services: Services,
  id: string,
  worker: string,
): Promise<ClaimedTask | undefined> {
  const { db } = services;
  const [row] = await db.$queryRaw<Row[]>`
    UPDATE tasks SET status = 'running', starts = starts + 1, worker = ${worker}, started_at = now()
    WHERE id = ${id} AND status IN ('pending', 'running') AND ${ENGINE} = (SELECT engine FROM deployment)
    RETURNING experiment_id AS "experimentId", kind::text, queue, cost, counts, candidates, folds, hours,
      starts, (SELECT request FROM forecasts WHERE forecasts.id = forecast_id) AS forecast,
      parent_id AS "parentId", trees, EXISTS (SELECT FROM tasks part WHERE part.parent_id = ${id}) AS "wasSplit"`;
  if (!row) return undefined;

  const { experimentId, kind, cost, counts, parentId, trees, wasSplit } = row;
  const experiment = await findExperiment(db, experimentId);
  if (experiment.status === "queued") {
    await db.$executeRaw`
      UPDATE experiments SET status = 'running', started_at = now(),
        deadline_at = now() + ${searchSecondsOf(experiment)}::float8 * interval '1 second'
      WHERE id = ${experimentId} AND status = 'queued'`;
  }
  const stored = await db.candidate.findMany({
    where: { experimentId, index: { in: row.candidates } },
    select: { index: true, entry: true, type: true, params: true, share: true },
    orderBy: { index: "asc" },
  });
  // An ensemble's own candidate stays first.
  if (kind === "ensemble") {
    stored.sort(
      (a, b) =>
        row.candidates.indexOf(a.index) - row.candidates.indexOf(b.index),
    );
  }
  const candidates = stored.map(({ share, ...each }): Candidate => ({
    ...each,
    ...(share !== null && { share }),
    type: each.type as ModelTypeName,
    params: fromJson(each.params),
  }));
  const forecast = row.forecast && { ...row.forecast, hours: row.hours ?? [] };
  const task = {
    id,
    kind,
    queue: row.queue,
    cost,
    counts,
    parentId,
    trees,
    wasSplit,
    forecast,
    folds: row.folds ?? [],
    candidates,
    experiment,
  };
  if (row.starts <= MOST_STARTS) return task;

  const reason = `Its worker was lost ${MOST_STARTS} times. The fit may need more memory than a worker has.`;
  const refusal = new Refusal(reason);
  await failTask(services, task, refusal);
  throw refusal;
}
