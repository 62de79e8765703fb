// The entry point of the thread that holds models, so that a large request holds up no other.
import type { Provenance } from "@gridfold/learn";
import { Model, type Row } from "@gridfold/library";
import {
  counted,
  limits,
  Refusal,
  sendError,
  type Predictions,
  type SentError,
} from "@gridfold/spec";
import { LRUCache } from "lru-cache";

const KEPT_BYTES = 2 * 2 ** 30;

export type ExportFormat = "gridfold" | "onnx";

export type ModelWork =
  { rows: unknown[] } | { format: ExportFormat; provenance: Provenance };

export interface ModelRequest {
  modelId: string;
  work: ModelWork;
  /** Sent only after the thread has said that it lacks the model. */
  file?: Uint8Array;
}

export type ModelReply =
  { answer: Predictions | Uint8Array } | { error: SentError } | undefined;

const models = new LRUCache<string, Model>({ maxSize: KEPT_BYTES });

/** The answer has a probability for each row and class, so a small request could ask for a huge one. */
function predict(model: Model, rows: unknown[]): Predictions {
  const { outputs } = model.problem;
  const most = Math.floor(limits.predictCells / outputs);
  if (rows.length <= most) return model.predict(rows as Row[]);
  throw Refusal.at(
    "rows",
    `With ${outputs} classes, a request takes at most ${counted(most, "row")}. Send several, or use \`gridfold predict\`.`,
  );
}

function answer(model: Model, work: ModelWork): Predictions | Uint8Array {
  if ("rows" in work) return predict(model, work.rows);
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
    const model = file ? new Model(file) : models.get(modelId);
    if (!model) return undefined;
    if (file) models.set(modelId, model, { size: file.length });
    return { answer: answer(model, work) };
  } catch (error) {
    return { error: sendError(error) };
  }
}
