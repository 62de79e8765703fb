import { once } from "node:events";
import {
  claimTask,
  endLateSearches,
  failTask,
  findSameModel,
  isUnreachable,
  readHandover,
  readParts,
  releaseTask,
  splitTask,
  stillOwed,
  trainersOfQueue,
  type ClaimedTask,
  type Services,
  type TaskResult,
} from "@gridfold/scheduler";
import { messageOf, Refusal } from "@gridfold/spec";
import { TrainerGone, type TrainerSet } from "@gridfold/trainers";
import {
  TaskFault,
  type Control,
  type Executor,
} from "./executors/executor.js";
import { openExecutor } from "./executors/open-executor.js";
import { describeFailures } from "./failures.js";
import { Memory } from "./memory.js";
import { recordResult } from "./record-result.js";
import { Tables } from "./tables.js";
import { Trouble } from "./trouble.js";

const REST_LOCKS = 3;

export type Outcome =
  | { status: "completed" | "split" | "not-needed" | "handed-back" | "no-room" }
  // No task can be done here just now, for want of Postgres, a disk or an executor.
  | { status: "postponed" }
  | { status: "failed"; error: string; retry: boolean };

/** Hears what becomes of a task, for whoever looks at its job. */
export interface Watcher {
  note(line: string): void;
  progress(fraction: number): void;
}

interface Attempt {
  stop: AbortController;
  startedAt: number;
  watcher: Watcher | undefined;
}

/** Claims tasks, gives them to the executor and records what comes of them. */
export class TaskRunner {
  readonly memory: Memory;
  readonly trouble: Trouble;
  private readonly running = new Map<
    string,
    Attempt & { outcome: Promise<Outcome> }
  >();
  /** The running tasks that have a time budget. */
  private readonly timed = new Set<string>();
  private readonly executor: Executor;
  private readonly tables: Tables;
  private closing = false;

  constructor(
    private readonly services: Services,
    private readonly workerId: string,
    concurrency: number,
    readonly trainers?: TrainerSet,
  ) {
    this.executor = openExecutor(services, concurrency);
    this.memory = new Memory(
      services.settings.memoryBytes,
      this.executor.copiesTables,
    );
    this.trouble = new Trouble(REST_LOCKS * services.settings.lockMs);
    this.tables = new Tables(services);
  }

  /** A job that is delivered twice, as after a flush of Redis, joins the run under way. */
  run(taskId: string, watcher?: Watcher): Promise<Outcome> {
    const known = this.running.get(taskId);
    if (known) return known.outcome;
    const attempt = {
      stop: new AbortController(),
      startedAt: performance.now(),
      watcher,
    };
    const outcome = this.attempt(taskId, attempt)
      .catch((error: unknown): Outcome => {
        if (isUnreachable(error)) return { status: "postponed" };
        if (!(error instanceof Refusal)) throw error;
        this.services.log.error(
          { task: taskId, worker: this.workerId, error: error.message },
          "task given up",
        );
        return { status: "failed", error: error.message, retry: false };
      })
      .finally(() => {
        this.running.delete(taskId);
        this.timed.delete(taskId);
        this.memory.free(taskId);
      });
    this.running.set(taskId, { ...attempt, outcome });
    return outcome;
  }

  /** How many threads a task of this queue takes, or undefined if this worker lacks its trainers. */
  threadsFor(queue: string): number | undefined {
    const needed = trainersOfQueue(queue);
    return needed.length > 0 ? this.trainers?.threadsFor(needed) : 1;
  }

  countRunningFor(ms: number): number {
    return [...this.running.values()].filter(
      ({ startedAt }) => performance.now() - startedAt >= ms,
    ).length;
  }

  /** Ends the fits whose tasks were cancelled or finished by another worker, or have run out of time. */
  async watch(): Promise<void> {
    const watched = [...this.running];
    if (watched.length === 0) return;
    if (this.timed.size > 0) {
      await endLateSearches(this.services, { onlyUncut: true });
    }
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
    await this.executor.close();
  }

  private async attempt(taskId: string, attempt: Attempt): Promise<Outcome> {
    const {
      stop: { signal },
      watcher,
    } = attempt;
    if (this.closing) return { status: "handed-back" };
    if (this.trouble.reason) return { status: "postponed" };
    const { services, workerId } = this;
    const task = await claimTask(services, taskId, workerId);
    if (!task) return { status: "not-needed" };
    if (task.experiment.config.search.maxSeconds) this.timed.add(taskId);
    const log = services.log.child({
      experiment: task.experiment.id,
      task: taskId,
      worker: workerId,
    });
    try {
      // A retry can move a task to another queue while its old job still waits.
      if (!this.threadsFor(task.queue)) {
        await releaseTask(services.db, taskId, workerId);
        return { status: "not-needed" };
      }
      if (!this.memory.reserve(task)) {
        await releaseTask(services.db, taskId, workerId);
        log.debug("task put back for lack of memory");
        return { status: "no-room" };
      }
      return await this.perform(task, attempt, log);
    } catch (error) {
      if (signal.aborted || this.excuses(error)) {
        await releaseTask(services.db, taskId, workerId);
        const status =
          signal.aborted && !this.closing ? "not-needed" : "handed-back";
        log.info({ status }, "task stopped");
        watcher?.note(
          status === "not-needed"
            ? "Stopped: it is no longer needed."
            : "Handed back.",
        );
        return { status };
      }
      const retry = await failTask(services, task, error);
      log.error({ error: messageOf(error), retry }, "task failed");
      watcher?.note(`Failed: ${messageOf(error)}`);
      return { status: "failed", error: messageOf(error), retry };
    }
  }

  private async perform(
    task: ClaimedTask,
    { stop: { signal }, watcher }: Attempt,
    log: Services["log"],
  ): Promise<Outcome> {
    const { services, workerId } = this;
    const control: Control = {
      signal,
      onProgress: (fraction) => watcher?.progress(fraction),
      trainers: task.experiment.plan.trainers && this.trainers?.access(signal),
    };
    log.info("task started");
    watcher?.note(`Started on ${workerId}.`);
    const modelId = await findSameModel(services.db, task);
    const parts = modelId === undefined ? await splitTask(services, task) : 0;
    if (parts > 0) {
      log.info({ parts }, "task split");
      watcher?.note(
        `Split into ${parts} parts. It comes back when they are done.`,
      );
      return { status: "split" };
    }
    const { result, durationMs } =
      modelId === undefined
        ? await this.compute(task, control)
        : { result: { kind: "copy", modelId } as const, durationMs: 0 };
    const recorded = await recordResult(
      services,
      task,
      { result, durationMs },
      signal,
    );
    log.info({ durationMs: Math.round(durationMs), recorded }, "task finished");
    watcher?.progress(1);
    for (const line of describeFailures(task, result)) watcher?.note(line);
    watcher?.note(
      `Finished in ${Math.round(durationMs)} ms${recorded ? "" : ", but no longer needed"}.`,
    );
    return { status: recorded ? "completed" : "not-needed" };
  }

  /** Whether the worker or Postgres is at fault, so that the error does not count against the task. */
  private excuses(error: unknown): boolean {
    // Its words may be anything, such as a broken pipe's.
    if (error instanceof TaskFault) return false;
    if (error instanceof TrainerGone) return true;
    return this.trouble.takesBlameFor(error) || isUnreachable(error);
  }

  private async compute(
    task: ClaimedTask,
    control: Control,
  ): Promise<{ result: TaskResult; durationMs: number }> {
    const { signal } = control;
    const parts = await readParts(this.services.db, task);
    const handover = await readHandover(this.services, task);
    return this.tables.use(task, async (loading) => {
      signal.throwIfAborted();
      await Promise.race([loading, once(signal, "abort")]);
      signal.throwIfAborted();
      const table = await loading;
      const started = performance.now();
      const result = await this.executor.run(
        { task, table, trees: parts.trees, handover },
        control,
      );
      if (result.kind === "score") result.partsMs = parts.durationMs;
      return { result, durationMs: performance.now() - started };
    });
  }
}
