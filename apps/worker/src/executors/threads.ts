import type { TaskResult } from "@gridfold/scheduler";
import { THREAD_FLAGS } from "@gridfold/scheduler/process";
import { codeOf, messageOf } from "@gridfold/spec";
import { withLine, type Line } from "@gridfold/trainers";
import { Piscina } from "piscina";
import type { ComputeRequest } from "./compute.js";
import {
  ExecutorFault,
  resultOf,
  TaskFault,
  type Control,
  type Executor,
  type Reply,
  type Work,
} from "./executor.js";

const SPARE_IDLE_MS = 15_000;
const PROGRESS_MS = 200;

/** A compute thread for each of the worker's places, and one more on demand for a small task. */
export class ThreadExecutor implements Executor {
  readonly copiesTables = false;
  private readonly pool: Piscina<ComputeRequest, Reply>;

  constructor(
    concurrency: number,
    private readonly heapMb: number,
    onIdleDeath: (error: unknown) => void,
  ) {
    this.pool = new Piscina({
      filename: new URL("./compute.js", import.meta.url).href,
      execArgv: THREAD_FLAGS,
      minThreads: concurrency,
      maxThreads: concurrency + 1,
      idleTimeout: SPARE_IDLE_MS,
      // A thread that reaches this limit ends alone. The system would end the whole process.
      resourceLimits: { maxOldGenerationSizeMb: heapMb },
      // Otherwise an idle thread blocks, and its timers never free its memory.
      atomics: "disabled",
    });
    this.pool.on("error", onIdleDeath);
  }

  async run(work: Work, control: Control): Promise<TaskResult> {
    const { signal, onProgress, trainers } = control;
    const progress = new Float64Array(new SharedArrayBuffer(8));
    const timer = setInterval(() => onProgress(progress[0] ?? 0), PROGRESS_MS);
    const compute = (line: Line | undefined, ends: AbortSignal) =>
      this.pool
        .run(
          { ...work, progress, line },
          { signal: ends, transferList: line ? [line.port] : [] },
        )
        .catch((error: unknown) => {
          ends.throwIfAborted();
          throw this.faultOf(error);
        });
    const replied = trainers
      ? withLine(trainers, signal, compute)
      : compute(undefined, signal);
    return resultOf(await replied.finally(() => clearInterval(timer)));
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }

  private faultOf(error: unknown): Error {
    switch (codeOf(error)) {
      case "ERR_WORKER_OUT_OF_MEMORY":
        return new TaskFault(
          `Its thread ran out of memory at ${this.heapMb} MB. Give the worker more, or raise GRIDFOLD_MEMORY_MB.`,
        );
      case "ERR_WORKER_INIT_FAILED":
        return new ExecutorFault(
          `It cannot start a compute thread, and will try again: ${messageOf(error)}`,
        );
      default:
        return new TaskFault(`Its thread died: ${messageOf(error)}`);
    }
  }
}
