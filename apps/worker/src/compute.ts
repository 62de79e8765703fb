// The entry point of a compute thread. Fits never run on the thread that holds the queue's locks.
import assert from "node:assert";
import {
  describeModel,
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
}

export type ComputeReply = { result: TaskResult } | { error: SentError };

/** The last experiment's folds and Gram matrices, for its next task. */
let kept: { experimentId: string; study: Study } | undefined;
let idleTimer: NodeJS.Timeout | undefined;

function studyFor({ task: { experiment }, table }: ComputeRequest): Study {
  if (kept?.experimentId !== experiment.id) {
    kept = undefined;
    kept = {
      experimentId: experiment.id,
      study: new Study(table, experiment.plan, experiment.config),
    };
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
  assert(winner, "A refit task is released with its winner");
  const { model, train, test } = refit(study, winner);
  return {
    kind,
    file: saveModel(model),
    description: describeModel(model),
    train,
    test,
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
