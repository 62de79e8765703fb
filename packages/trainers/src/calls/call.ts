import type { WorkRequest } from "../protocol.js";

/** One request for a trainer, as a compute thread hands it to the worker. It holds paths, and no rows. */
export interface Call {
  trainer: { name: string; version: string };
  request: WorkRequest;
}

export type Answer = { log: string } & (
  { answer: Record<string, unknown>; durationMs: number } | { fault: string }
);

/** How a task reaches the trainers of its worker. */
export interface TrainerAccess {
  /** For the files that they read and write. */
  folder: string;
  /** A trainer's own faults are answers. It rejects if the task is stopped, or must go to another worker. */
  call(call: Call): Promise<Answer>;
}
