import { isEnsemble } from "@gridfold/learn";
import { problemOf, winnerMetrics } from "@gridfold/spec";
import { newId, type Database, type Transaction } from "../database.js";
import { foldMetricsOf } from "../experiments/stored-experiment.js";
import type { ClaimedTask } from "../tasks/claimed-task.js";
import { cacheKeysOf } from "./keys.js";

/** Null for a task that makes no model, and where the cache is not used. */
export function modelKeyOf({
  kind,
  experiment,
  candidates: [winner],
}: ClaimedTask): string | null {
  if (!winner || (kind !== "refit" && kind !== "refitAll")) return null;
  // Its key would not say who its members are.
  if (isEnsemble(winner)) return null;
  const key = cacheKeysOf(experiment)?.(winner);
  if (key === undefined) return null;
  return kind === "refit" ? key : `${key} on all rows`;
}

/** The id of a model that is just what this task would fit, and has every score that it would take. */
export async function findSameModel(
  db: Database,
  task: ClaimedTask,
): Promise<string | undefined> {
  const cacheKey = modelKeyOf(task);
  if (cacheKey === null) return undefined;
  const { experiment } = task;
  const [same] = await db.$queryRaw<{ id: string }[]>`
    SELECT id FROM models
    WHERE cache_key = ${cacheKey} AND train::jsonb ?& ${winnerMetrics(problemOf(experiment.plan).kind)}::text[]
      AND (on_all_rows OR (findings -> 'baseline' -> 'influences' -> 0)::jsonb ?& ${foldMetricsOf(experiment)}::text[])
    LIMIT 1`;
  return same?.id;
}

/** A copy, so that deleting one experiment never takes another's model. */
export async function copyModel(
  tx: Transaction,
  task: ClaimedTask,
  modelId: string,
): Promise<void> {
  const [winner] = task.candidates;
  const id = newId("mdl");
  const copied = await tx.$executeRaw`
    INSERT INTO models (id, experiment_id, entry, candidate_index, description, train, test, diagnostics, findings,
                        on_all_rows, cache_key)
    SELECT ${id}, ${task.experiment.id}, ${winner?.entry}, ${winner?.index}, description, train, test, diagnostics, findings,
           on_all_rows, cache_key
    FROM models WHERE id = ${modelId} FOR KEY SHARE`;
  if (copied === 0) {
    throw new Error("The model that it was to reuse has been deleted.");
  }
  await tx.$executeRaw`
    INSERT INTO model_chunks (model_id, index, data)
    SELECT ${id}, index, data FROM model_chunks WHERE model_id = ${modelId}`;
  await tx.$executeRaw`UPDATE experiments SET reused_winners = reused_winners + 1 WHERE id = ${task.experiment.id}`;
}
