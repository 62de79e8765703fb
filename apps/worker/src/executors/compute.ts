// The entry point of a compute thread. Fits never run on the thread that holds the queue's locks.
import { releaseArena, Study, unpackTree, useTrainers } from "@gridfold/learn";
import type { TaskResult } from "@gridfold/scheduler";
import { sendError } from "@gridfold/spec";
import type { Line } from "@gridfold/trainers/calls";
import type { Reply, Work } from "./executor.js";
import { runTask } from "./run-task.js";

const IDLE_MS = 15_000;
/** Scoring and recording follow the last tree. */
const NEARLY_DONE = 0.95;

export interface ComputeRequest extends Work {
  /** One shared number, from 0 to 1. */
  progress: Float64Array;
  line: Line | undefined;
}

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
  const study = studyFor(request);
  const { progress } = request;

  const onProgress = (fraction: number) =>
    void (progress[0] = Math.max(progress[0] ?? 0, NEARLY_DONE * fraction));
  const context = { grown: request.trees.map(unpackTree), onProgress };
  return runTask(study, request, context);
}

export default async function compute(request: ComputeRequest): Promise<Reply> {
  clearTimeout(idleTimer);
  const { line } = request;
  try {
    // Most threads never need to load the writer of Arrow.
    const trainers =
      line && (await import("@gridfold/trainers/calls")).trainersOver(line);
    return { result: useTrainers(trainers, () => run(request)) };
  } catch (error) {
    return { error: sendError(error) };
  } finally {
    idleTimer = setTimeout(() => {
      kept = undefined;
      releaseArena();
    }, IDLE_MS).unref();
  }
}
