import type { FoldScore, KeptFit, PackedTree } from "@gridfold/learn";
import type { ForecastValues } from "@gridfold/spec";
import { copyModel } from "../cache/models.js";
import { toJson, type Transaction } from "../database.js";
import { recordFits } from "../ensembles/fits.js";
import { advanceExperiment } from "../experiments/advance-experiment.js";
import { lockExperiment } from "../experiments/lock-experiment.js";
import {
  recordModel,
  recordModelOfAllRows,
  type RefitResult,
  type SavedModel,
} from "../models/record-model.js";
import type { Services } from "../services.js";
import type { ClaimedTask } from "./claimed-task.js";
import { enqueue } from "./enqueue.js";
import { dropParts } from "./parts.js";
import { recordScores } from "./record-scores.js";
import { isStillOwed } from "./status.js";

export type TaskResult =
  | {
      kind: "score";
      scores: FoldScore[];
      fits?: KeptFit[];
      /** What its parts took, if it had any. */
      partsMs?: number;
    }
  | { kind: "member"; fits: KeptFit[] }
  | ({ kind: "ensemble"; scores: FoldScore[] } & RefitResult)
  | { kind: "part"; values: PackedTree[] }
  | ({ kind: "refit" } & RefitResult)
  | ({ kind: "refitAll" } & SavedModel)
  | { kind: "copy"; modelId: string }
  | { kind: "forecast"; values: ForecastValues };

/** Returns the entries that have candidates which are now finished. */
async function recordResult(
  tx: Transaction,
  task: ClaimedTask,
  result: TaskResult,
  durationMs: number,
): Promise<number[]> {
  if ("fits" in result) await recordFits(tx, task, result.fits ?? []);
  if (result.kind === "refit" || result.kind === "ensemble") {
    await recordModel(tx, task, result);
  }
  if (result.kind === "refitAll") await recordModelOfAllRows(tx, task, result);
  if (result.kind === "copy") await copyModel(tx, task, result.modelId);
  if (result.kind === "ensemble") {
    const own = {
      ...task,
      candidates: task.candidates.slice(0, 1),
      folds: result.scores.map(({ fold }) => fold),
    };
    return recordScores(tx, own, result.scores, durationMs);
  }
  if (result.kind !== "score") return [];
  const withParts = durationMs + (result.partsMs ?? 0);
  return recordScores(tx, task, result.scores, withParts);
}

/**
 * Ends a task and writes its result in one transaction. False, with nothing written, when the
 * task was cancelled or another worker ended it first.
 */
export async function completeTask(
  services: Services,
  task: ClaimedTask,
  result: TaskResult,
  durationMs: number,
): Promise<boolean> {
  const experimentId = task.experiment.id;
  const released = await services.db.$transaction(async (tx) => {
    await lockExperiment(tx, experimentId);
    const { count } = await tx.task.updateMany({
      where: isStillOwed(task),
      data: {
        status: "completed",
        error: null,
        durationMs,
        result: "values" in result ? toJson(result.values) : undefined,
      },
    });
    if (count === 0) return undefined;

    await dropParts(tx, task);
    const entries = await recordResult(tx, task, result, durationMs);
    return advanceExperiment(tx, task, { durationMs }, entries);
  });
  await enqueue(services, released ?? [], { again: task.kind === "part" });
  return released !== undefined;
}
