import type { Handover, PackedTree } from "@gridfold/learn";
import type { ClaimedTask, TaskResult } from "@gridfold/scheduler";
import { receiveError, type SentError, type Table } from "@gridfold/spec";
import type { TrainerAccess } from "@gridfold/trainers";

/** All that a task needs, so that an executor never talks to Postgres or the queue. */
export interface Work {
  task: ClaimedTask;
  /** The same object for as long as the worker keeps these columns loaded. */
  table: Table;
  /** What the task's parts have grown. */
  trees: PackedTree[];
  handover: Handover;
}

export interface Control {
  signal: AbortSignal;
  /** From 0 to 1. */
  onProgress: (fraction: number) => void;
  /** For an experiment that has trainers. */
  trainers?: TrainerAccess | undefined;
}

/** Computes tasks away from the thread that holds the queue's locks. The worker limits how many run at once. */
export interface Executor {
  /** Whether each running task has its own copy of the table, which counts against the worker's memory. */
  readonly copiesTables: boolean;
  /**
   * Unless `signal` aborted, it rejects only with a `Refusal`, a `TaskFault`, an `ExecutorFault` or `TrainerGone`.
   * Whatever happens to one task, the others go on and the next can run.
   */
  run(work: Work, control: Control): Promise<TaskResult>;
  /** Leaves no thread or process. */
  close(): Promise<void>;
}

/** The task threw, or what ran it died or ran out of memory. It costs the task one of its tries. */
export class TaskFault extends Error {
  override readonly name = "TaskFault";
}

/** The executor could not start, and would fail any task. The task goes back for another worker. */
export class ExecutorFault extends Error {
  override readonly name = "ExecutorFault";
}

/** How a task ended, as plain data. */
export type Reply = { result: TaskResult } | { error: SentError };

export function resultOf(reply: Reply): TaskResult {
  if ("result" in reply) return reply.result;
  const { error } = reply;
  throw error.refusal ? receiveError(error) : new TaskFault(error.message);
}
