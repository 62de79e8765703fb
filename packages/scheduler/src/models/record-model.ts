import assert from "node:assert";
import type { Refit } from "@gridfold/learn";
import type { ModelDescription } from "@gridfold/spec";
import { modelKeyOf } from "../cache/models.js";
import { CHUNK_BYTES } from "../chunks.js";
import { newId, type Transaction } from "../database.js";
import type { ClaimedTask } from "../tasks/claimed-task.js";

export interface RefitResult extends Omit<Refit, "model"> {
  file: Uint8Array<ArrayBuffer>;
  description: ModelDescription;
}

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
  for (let index = 0; index * CHUNK_BYTES < file.length; index++) {
    const data = file.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES);
    await tx.$executeRaw`INSERT INTO model_chunks (model_id, index, data) VALUES (${id}, ${index}, ${data})`;
  }
}
