// The entry point of the thread that reads a request's rows, and has a trainer predict them.
import { useTrainers } from "@gridfold/learn";
import { Model, type Row } from "@gridfold/library";
import type { PredictionAnswer, PredictionRequest } from "@gridfold/scheduler";
import { sendError } from "@gridfold/spec";
import { trainersOver, type Line } from "@gridfold/trainers/calls";

export interface PredictionWork {
  modelId: string;
  file: Uint8Array;
  request: string;
  versions: { name: string; version: string }[];
  line: Line;
}

let last: { modelId: string; model: Model } | undefined;

function answer(work: PredictionWork): PredictionAnswer {
  const { modelId, file, line, versions } = work;
  try {
    if (last?.modelId !== modelId) last = { modelId, model: new Model(file) };
    const { model } = last;
    const { rows, ...options } = JSON.parse(work.request) as PredictionRequest;
    const predict = () => model.predict(rows as Row[], options);
    return { answer: useTrainers(trainersOver(line, versions), predict) };
  } catch (error) {
    return { error: sendError(error) };
  }
}

export default function predict(work: PredictionWork): string {
  return JSON.stringify(answer(work));
}
