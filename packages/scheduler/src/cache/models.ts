import { newId, type Database, type Transaction } from "../database.js";
import type { ClaimedTask } from "../tasks/claimed-task.js";
import { cacheKeysOf } from "./keys.js";

export function modelKeyOf({
  experiment,
  candidates: [winner],
}: ClaimedTask): string | null {
  return (winner && cacheKeysOf(experiment)?.(winner)) ?? null;
}

/** The id of a model that is just what this task would fit. */
export async function findSameModel(
  db: Database,
  task: ClaimedTask,
): Promise<string | undefined> {
  const cacheKey = task.kind === "refit" ? modelKeyOf(task) : null;
  if (cacheKey === null) return undefined;
  return (
    await db.model.findFirst({ where: { cacheKey }, select: { id: true } })
  )?.id;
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
    INSERT INTO models (id, experiment_id, entry, candidate_index, description, train, test, diagnostics, findings, cache_key)
    SELECT ${id}, ${task.experiment.id}, ${winner?.entry}, ${winner?.index}, description, train, test, diagnostics, findings, cache_key
    FROM models WHERE id = ${modelId} FOR KEY SHARE`;
  if (copied === 0) {
    throw new Error("The model that it was to reuse has been deleted.");
  }
  await tx.$executeRaw`
    INSERT INTO model_chunks (model_id, index, data)
    SELECT ${id}, index, data FROM model_chunks WHERE model_id = ${modelId}`;
  await tx.$executeRaw`UPDATE experiments SET reused_winners = reused_winners + 1 WHERE id = ${task.experiment.id}`;
}
