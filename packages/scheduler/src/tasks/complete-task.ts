import type { FoldScore, PackedTree } from "@gridfold/learn";
import type { ForecastValues } from "@gridfold/spec";
import { copyModel } from "../cache/models.js";
import { toJson } from "../database.js";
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
      /** What its parts took, if it had any. */
      partsMs?: number;
    }
  | { kind: "part"; values: PackedTree[] }
  | ({ kind: "refit" } & RefitResult)
  | ({ kind: "refitAll" } & SavedModel)
  | { kind: "copy"; modelId: string }
  | { kind: "forecast"; values: ForecastValues };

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
    if (result.kind === "refit") await recordModel(tx, task, result);
    if (result.kind === "refitAll") {
      await recordModelOfAllRows(tx, task, result);
    }
    if (result.kind === "copy") await copyModel(tx, task, result.modelId);
    const entries =
      result.kind === "score"
        ? await recordScores(
            tx,
            task,
            result.scores,
            durationMs + (result.partsMs ?? 0),
          )
        : [];
    return advanceExperiment(tx, task, { durationMs }, entries);
  });
  await enqueue(services, released ?? [], { again: task.kind === "part" });
  return released !== undefined;
}
