import assert from "node:assert";
import type { Metrics, ModelDescription } from "@gridfold/spec";
import { CHUNK_BYTES } from "../chunks.js";
import { newId, type Transaction } from "../database.js";
import type { ClaimedTask } from "../tasks/claim-task.js";

export interface RefitResult {
  file: Uint8Array<ArrayBuffer>;
  description: ModelDescription;
  train: Metrics;
  test: Metrics | null;
}

export async function recordModel(
  tx: Transaction,
  task: ClaimedTask,
  result: RefitResult,
): Promise<void> {
  const [winner] = task.candidates;
  assert(winner, "A refit task is released with its winner");
  const { file, description, train, test } = result;
  const id = newId("mdl");
  // Prisma's own JSON encoding would lose the coefficient of a column called __proto__.
  await tx.$executeRaw`
    INSERT INTO models (id, experiment_id, entry, candidate_index, description, train, test)
    VALUES (${id}, ${task.experiment.id}, ${winner.entry}, ${winner.index},
            ${JSON.stringify(description)}::json, ${JSON.stringify(train)}::json,
            ${test && JSON.stringify(test)}::json)`;
  for (let index = 0; index * CHUNK_BYTES < file.length; index++) {
    const data = file.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES);
    await tx.$executeRaw`INSERT INTO model_chunks (model_id, index, data) VALUES (${id}, ${index}, ${data})`;
  }
}
