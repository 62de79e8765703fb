import {
  THREAD_FLAGS,
  type Services,
  type TaskResult,
} from "@gridfold/scheduler";
import { codeOf, messageOf, receiveError } from "@gridfold/spec";
import { Piscina } from "piscina";
import type { ComputeReply, ComputeRequest } from "./compute.js";

const MOST_HEAP_MB = 8192;
const SPARE_IDLE_MS = 15_000;

/** A compute thread for each of the worker's places, and one more on demand for a small task. */
export class Threads {
  private readonly pool: Piscina<ComputeRequest, ComputeReply>;
  private readonly heapMb: number;

  constructor({ settings, log }: Services, concurrency: number) {
    this.heapMb = Math.min(
      MOST_HEAP_MB,
      Math.floor(settings.memoryBytes / 2 ** 20),
    );
    this.pool = new Piscina({
      filename: new URL("./compute.js", import.meta.url).href,
      execArgv: THREAD_FLAGS,
      minThreads: concurrency,
      maxThreads: concurrency + 1,
      idleTimeout: SPARE_IDLE_MS,
      // A thread that reaches this limit ends alone. The system would end the whole process.
      resourceLimits: { maxOldGenerationSizeMb: this.heapMb },
      // Otherwise an idle thread blocks, and its timers never free its memory.
      atomics: "disabled",
    });
    this.pool.on("error", (error) => {
      log.error({ error: messageOf(error) }, "a compute thread died");
    });
  }

  async run(request: ComputeRequest, signal: AbortSignal): Promise<TaskResult> {
    const reply = await this.pool
      .run(request, { signal })
      .catch((error: unknown) => {
        if (codeOf(error) !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
        throw new Error(
          `Its thread ran out of memory at ${this.heapMb} MB. Give the worker more, or raise GRIDFOLD_MEMORY_MB.`,
        );
      });
    if ("error" in reply) throw receiveError(reply.error);
    return reply.result;
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}
