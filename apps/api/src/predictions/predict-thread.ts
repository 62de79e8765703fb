// The entry point of the thread that predicts, so that a large request holds up no other.
import { loadModel, predictRows, type FittedModel } from "@gridfold/learn";
import { sendError, type SentError } from "@gridfold/spec";
import { LRUCache } from "lru-cache";

const KEPT_BYTES = 2 * 2 ** 30;

export interface PredictRequest {
  modelId: string;
  rows: unknown[];
  /** Sent only after the thread has said that it lacks the model. */
  file?: Uint8Array;
}

export type PredictReply =
  | { predictions: Float64Array; warnings: string[] }
  | { error: SentError }
  | undefined;

const models = new LRUCache<string, FittedModel>({ maxSize: KEPT_BYTES });

export default function predict({
  modelId,
  rows,
  file,
}: PredictRequest): PredictReply {
  try {
    const model = file ? loadModel(file) : models.get(modelId);
    if (!model) return undefined;
    if (file) models.set(modelId, model, { size: file.length });
    const warnings: string[] = [];
    return {
      predictions: predictRows(model, rows, (warning) =>
        warnings.push(warning),
      ),
      warnings,
    };
  } catch (error) {
    return { error: sendError(error) };
  }
}
