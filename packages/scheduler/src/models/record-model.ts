import assert from "node:assert";
import type { Refit } from "@gridfold/learn";
import type { ModelDescription } from "@gridfold/spec";
import { modelKeyOf } from "../cache/models.js";
import { writeChunks } from "../chunks.js";
import { newId, type Transaction } from "../database.js";
import type { ClaimedTask } from "../tasks/claimed-task.js";

export interface SavedModel {
  file: Uint8Array<ArrayBuffer>;
  description: ModelDescription;
}

export type RefitResult = SavedModel & Omit<Refit, "model">;

export async function recordModel(
  tx: Transaction,
  task: ClaimedTask,
  result: RefitResult,
): Promise<void> {
  const [winner] = task.candidates;
  assert(winner, "A refit task is released with its winner");
  const { file, description, train, test, diagnostics, findings } = result;
  const id = newId("mdl");
  // Prisma's own JSON encoding would lose the coefficient of a column called __proto__.
  await tx.$executeRaw`
    INSERT INTO models (id, experiment_id, entry, candidate_index, description, train, test,
                        diagnostics, findings, cache_key)
    VALUES (${id}, ${task.experiment.id}, ${winner.entry}, ${winner.index},
            ${JSON.stringify(description)}::json, ${JSON.stringify(train)}::json,
            ${test && JSON.stringify(test)}::json, ${JSON.stringify(diagnostics)}::json,
            ${JSON.stringify(findings)}::json, ${modelKeyOf(task)})`;
  await writeChunks(tx, "model", id, file);
}

/** No row is left to score it on, so it takes the scores of the winner that it is a refit of. */
export async function recordModelOfAllRows(
  tx: Transaction,
  task: ClaimedTask,
  { file, description }: SavedModel,
): Promise<void> {
  const id = newId("mdl");
  const written = await tx.$executeRaw`
    INSERT INTO models (id, experiment_id, entry, candidate_index, description, train, test,
                        diagnostics, on_all_rows, cache_key)
    SELECT ${id}, experiment_id, entry, candidate_index, ${JSON.stringify(description)}::json, train, test,
           diagnostics, true, ${modelKeyOf(task)}
    FROM models WHERE experiment_id = ${task.experiment.id} AND candidate_index = ${task.candidates[0]?.index}`;
  assert(
    written === 1,
    "A refit on all rows is owed only while its winner is kept",
  );
  await writeChunks(tx, "model", id, file);
}
