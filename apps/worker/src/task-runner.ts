import { once } from "node:events";
import os from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import {
  claimTask,
  completeTask,
  failTask,
  isUnreachable,
  releaseTask,
  stillOwed,
  THREAD_FLAGS,
  type ClaimedTask,
  type Services,
  type TaskResult,
} from "@gridfold/scheduler";
import { messageOf, receiveError } from "@gridfold/spec";
import { Piscina } from "piscina";
import type { ComputeReply, ComputeRequest } from "./compute.js";
import { Tables } from "./tables.js";

const RECORD_TRIES = 60;
const RECORD_PAUSE_MS = 1000;

export type Outcome =
  | { status: "completed" | "not-needed" | "handed-back" }
  | { status: "failed"; error: string; retry: boolean };

interface Running {
  stop: AbortController;
  outcome: Promise<Outcome>;
}

/** Claims tasks, fits them on compute threads and records what comes of them. */
export class TaskRunner {
  readonly workerId = `${os.hostname()}-${process.pid}`;
  private readonly running = new Map<string, Running>();
  private readonly threads: Piscina<ComputeRequest, ComputeReply>;
  private readonly tables: Tables;
  private closing = false;

  constructor(
    private readonly services: Services,
    concurrency: number,
  ) {
    this.tables = new Tables(services);
    this.threads = new Piscina({
      filename: new URL("./compute.js", import.meta.url).href,
      execArgv: THREAD_FLAGS,
      minThreads: concurrency,
      maxThreads: concurrency,
      // Otherwise an idle thread blocks, and its timers never free its memory.
      atomics: "disabled",
    });
    this.threads.on("error", (error) => {
      services.log.error({ error: messageOf(error) }, "a compute thread died");
    });
  }

  /** A job that is delivered twice, as after a flush of Redis, joins the run under way. */
  run(taskId: string): Promise<Outcome> {
    const known = this.running.get(taskId);
    if (known) return known.outcome;
    const stop = new AbortController();
    const outcome = this.attempt(taskId, stop.signal).finally(() =>
      this.running.delete(taskId),
    );
    this.running.set(taskId, { stop, outcome });
    return outcome;
  }

  /** Ends the fits whose tasks were cancelled, or finished by another worker. */
  async stopUnneeded(): Promise<void> {
    const watched = [...this.running];
    if (watched.length === 0) return;
    const owed = await stillOwed(
      this.services.db,
      watched.map(([id]) => id),
    );
    for (const [id, { stop }] of watched) if (!owed.has(id)) stop.abort();
  }

  /** Ends every fit and hands its task back. */
  async close(): Promise<void> {
    this.closing = true;
    const running = [...this.running.values()];
    for (const { stop } of running) stop.abort();
    await Promise.allSettled(running.map(({ outcome }) => outcome));
    await this.threads.destroy();
  }

  private async attempt(taskId: string, signal: AbortSignal): Promise<Outcome> {
    if (this.closing) return { status: "handed-back" };
    const task = await claimTask(this.services, taskId, this.workerId);
    if (!task) return { status: "not-needed" };
    const log = this.services.log.child({
      experiment: task.experiment.id,
      task: taskId,
    });
    log.info("task started");
    try {
      const { result, durationMs } = await this.compute(task, signal);
      const recorded = await this.record(task, result, durationMs, signal);
      log.info(
        { durationMs: Math.round(durationMs), recorded },
        "task finished",
      );
      return { status: recorded ? "completed" : "not-needed" };
    } catch (error) {
      // None of these is the task's fault, so none counts against it.
      if (signal.aborted || isUnreachable(error)) {
        await releaseTask(this.services.db, taskId, this.workerId);
        log.info("task stopped");
        return {
          status:
            signal.aborted && !this.closing ? "not-needed" : "handed-back",
        };
      }
      const retry = await failTask(this.services, task, error);
      log.error({ error: messageOf(error), retry }, "task failed");
      return { status: "failed", error: messageOf(error), retry };
    }
  }

  private compute(task: ClaimedTask, signal: AbortSignal) {
    return this.tables.use(task, async (loading) => {
      signal.throwIfAborted();
      await Promise.race([loading, once(signal, "abort")]);
      signal.throwIfAborted();
      const table = await loading;
      const started = performance.now();
      const reply = await this.threads.run({ task, table }, { signal });
      if ("error" in reply) throw receiveError(reply.error);
      return { result: reply.result, durationMs: performance.now() - started };
    });
  }

  /** A finished fit is worth holding on to while Postgres restarts. */
  private async record(
    task: ClaimedTask,
    result: TaskResult,
    durationMs: number,
    signal: AbortSignal,
  ) {
    for (let tries = 1; ; tries++) {
      try {
        return await completeTask(this.services, task, result, durationMs);
      } catch (error) {
        if (!isUnreachable(error) || tries === RECORD_TRIES) throw error;
        await sleep(RECORD_PAUSE_MS, undefined, { signal });
      }
    }
  }
}
