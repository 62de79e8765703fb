import assert from "node:assert";
import type { Metrics, ModelDescription } from "@gridfold/spec";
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
  // Prisma's own JSON encoding would lose the coefficient of a column called __proto__.
  await tx.$executeRaw`
    INSERT INTO models (id, experiment_id, entry, candidate_index, description, train, test, file)
    VALUES (${newId("mdl")}, ${task.experiment.id}, ${winner.entry}, ${winner.index},
            ${JSON.stringify(description)}::json, ${JSON.stringify(train)}::json,
            ${test && JSON.stringify(test)}::json, ${file})`;
}
