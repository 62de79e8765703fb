// The entry point of a compute thread. Fits never run on the thread that holds the queue's locks.
import assert from "node:assert";
import {
  describeModel,
  forecast,
  refit,
  releaseArena,
  saveModel,
  scoreFold,
  Study,
} from "@gridfold/learn";
import type { ClaimedTask, TaskResult } from "@gridfold/scheduler";
import { sendError, type SentError, type Table } from "@gridfold/spec";

const IDLE_MS = 15_000;

export interface ComputeRequest {
  task: ClaimedTask;
  table: Table;
  /** One shared number, from 0 to 1. */
  progress: Float64Array;
}

export type ComputeReply = { result: TaskResult } | { error: SentError };

/** The last experiment's folds, Gram matrices and readings, for its next task. */
let kept: { key: string; study: Study } | undefined;
let idleTimer: NodeJS.Timeout | undefined;

function studyFor({ task: { experiment }, table }: ComputeRequest): Study {
  // A forecast may need more columns than the other tasks.
  const key = `${experiment.id} ${table.columns.length}`;
  if (kept?.key !== key) {
    kept = undefined;
    kept = { key, study: new Study(table, experiment.plan, experiment.config) };
  }
  return kept.study;
}

function run(request: ComputeRequest): TaskResult {
  const { kind, candidates, folds } = request.task;
  const study = studyFor(request);
  if (kind === "score") {
    return {
      kind,
      scores: folds.flatMap((fold) => scoreFold(study, candidates, fold)),
    };
  }
  const [winner] = candidates;
  assert(winner, "A task that needs a winner is released with it");
  if (request.task.forecast) {
    return {
      kind: "forecast",
      values: forecast(study, winner, request.task.forecast),
    };
  }
  const { model, ...report } = refit(study, winner);
  return {
    kind: "refit",
    file: saveModel(model),
    description: describeModel(model),
    ...report,
  };
}

export default function compute(request: ComputeRequest): ComputeReply {
  clearTimeout(idleTimer);
  try {
    return { result: run(request) };
  } catch (error) {
    return { error: sendError(error) };
  } finally {
    idleTimer = setTimeout(() => {
      kept = undefined;
      releaseArena();
    }, IDLE_MS).unref();
  }
}
