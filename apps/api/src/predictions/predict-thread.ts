// The entry point of the thread that holds models, so that a large request holds up no other.
import type { Provenance } from "@gridfold/learn";
import { Model, type Row } from "@gridfold/library";
import {
  sendError,
  type Predictions,
  type PredictOptions,
  type SentError,
} from "@gridfold/spec";
import { LRUCache } from "lru-cache";
import { checkRequestSize } from "./check-size.js";

const KEPT_BYTES = 2 * 2 ** 30;

export type ExportFormat = "gridfold" | "onnx";

export type ModelWork =
  | { rows: unknown[]; options: PredictOptions }
  | { format: ExportFormat; provenance: Provenance };

export interface ModelRequest {
  modelId: string;
  work: ModelWork;
  /** Sent only after the thread has said that it lacks the model. */
  file?: Uint8Array;
}

export type ModelReply =
  { answer: Predictions | Uint8Array } | { error: SentError } | undefined;

const models = new LRUCache<string, Model>({ maxSize: KEPT_BYTES });

function answer(model: Model, work: ModelWork): Predictions | Uint8Array {
  if ("rows" in work) {
    checkRequestSize(model, work.rows.length, work.options);
    return model.predict(work.rows as Row[], work.options);
  }
  return work.format === "onnx"
    ? model.toOnnx(work.provenance)
    : model.toBytes(work.provenance);
}

export default function serve({
  modelId,
  work,
  file,
}: ModelRequest): ModelReply {
  try {
    // Requests that arrive together each bring the file.
    const model = models.get(modelId) ?? (file && new Model(file));
    if (!model) return undefined;
    if (file) models.set(modelId, model, { size: file.length });
    return { answer: answer(model, work) };
  } catch (error) {
    return { error: sendError(error) };
  }
}
