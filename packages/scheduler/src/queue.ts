import { chunksOf, groupBy } from "@gridfold/learn";
import {
  Queue,
  Worker,
  type Job,
  type JobsOptions,
  type JobType,
} from "bullmq";
import type { Logger } from "pino";
import { JobSource } from "./job-source.js";
import { QueueConnections, type QueueSettings } from "./queue-connections.js";

/** That of all tasks which need no trainer. */
export const MAIN_QUEUE = "tasks";
const JOBS_PER_BATCH = 500;
/** Of completed jobs, and as many again of failed ones. */
const KEPT_JOBS = { count: 1000, age: 7 * 86_400 };

/** Jobs that will be delivered, or are being worked on. */
const LIVE: JobType[] = ["prioritized", "waiting", "delayed", "active"];

/** A task that throws this many times has failed. */
export const MOST_FAILURES = 3;

/** A job carries only ids. All else is in Postgres. */
export interface JobData {
  taskId: string;
  experimentId: string;
}

export interface QueuedTask {
  id: string;
  experimentId: string;
  label: string;
  priority: number;
  queue: string;
}

export type ProcessJob = (job: Job<JobData>, token?: string) => Promise<void>;

export interface Consumer {
  pause(doNotWaitForJobs: true): Promise<void>;
  resume(): Promise<void>;
  close(force?: boolean): Promise<void>;
}

const JOB_OPTIONS: JobsOptions = {
  attempts: MOST_FAILURES,
  backoff: { type: "fixed", delay: 500 },
  removeOnComplete: KEPT_JOBS,
  removeOnFail: KEPT_JOBS,
};

function byQueue(tasks: QueuedTask[]): [string, QueuedTask[]][] {
  return groupBy(tasks, ({ queue }) => queue).map((own) => [own[0].queue, own]);
}

/** BullMQ, on Redis when there is one and on Postgres otherwise. It only delivers. */
export class TaskQueue {
  /** The main queue. */
  readonly bull: Queue<JobData>;
  /** Those of trainers. */
  private readonly others = new Map<string, Queue<JobData>>();
  private readonly connections: QueueConnections;

  constructor(
    private readonly settings: QueueSettings,
    log: Logger,
  ) {
    this.connections = new QueueConnections(settings, log);
    this.bull = this.openQueue(MAIN_QUEUE, "own");
  }

  get backend(): "redis" | "postgres" {
    return this.connections.backend;
  }

  named(name: string): Queue<JobData> {
    const known = name === MAIN_QUEUE ? this.bull : this.others.get(name);
    if (known) return known;
    const queue = this.openQueue(name, "shared");
    this.others.set(name, queue);
    // BullMQ never retries a first connection to Postgres.
    queue.waitUntilReady().catch(() => this.others.delete(name));
    return queue;
  }

  /** A task whose job still exists, in any state, is left as it is. */
  async add(tasks: QueuedTask[]): Promise<void> {
    for (const [name, own] of byQueue(tasks)) {
      for (const batch of chunksOf(own, JOBS_PER_BATCH)) {
        await this.named(name).addBulk(
          batch.map(({ id, experimentId, label, priority }) => ({
            name: label,
            data: { taskId: id, experimentId },
            opts: { ...JOB_OPTIONS, jobId: id, priority },
          })),
        );
      }
    }
  }

  /** For tasks that had a job before, which once it has ended would block its own id. */
  async addAgain(tasks: QueuedTask[]): Promise<void> {
    for (const [name, own] of byQueue(tasks)) {
      const ended = new Set(await this.jobIds(["completed", "failed"], name));
      for (const { id } of own) {
        if (ended.has(id)) await this.named(name).remove(id);
      }
    }
    await this.add(tasks);
  }

  jobIds(states = LIVE, name = MAIN_QUEUE): Promise<string[]> {
    return this.named(name).getRanges(states, 0, -1);
  }

  countJobs(name = MAIN_QUEUE): Promise<number> {
    return this.named(name).getJobCountByTypes(...LIVE);
  }

  async drop(name: string): Promise<void> {
    const queue = this.named(name);
    this.others.delete(name);
    await queue.obliterate({ force: true }).finally(() => queue.close());
  }

  /** Takes jobs from the main queue as they come. */
  async consume(
    concurrency: number,
    process: ProcessJob,
    { paused = false } = {},
  ): Promise<Consumer> {
    const { factory, report } = this.connections;
    const options = {
      ...this.workerOptions("own"),
      concurrency,
      autorun: !paused,
    };
    const worker = new Worker(MAIN_QUEUE, process, options, factory);
    worker.on("error", report);
    // BullMQ never retries a first connection to Postgres, so its failure must fail the start.
    if (this.backend === "postgres") await worker.waitUntilReady();
    return worker;
  }

  /** For taking jobs from any queue, one at a time. */
  async openSource(
    name: string,
    process: ProcessJob,
  ): Promise<JobSource<JobData>> {
    const { factory, report } = this.connections;
    const source = new JobSource(
      name,
      process,
      { ...this.workerOptions("shared"), autorun: false },
      // It never waits for a job, so it is spared the connection for that.
      (queue, options) => factory(queue, options),
    );
    source.on("error", report);
    await source.open().catch(async (error: unknown) => {
      await source.close(true);
      throw error;
    });
    return source;
  }

  async close(): Promise<void> {
    const queues = [this.bull, ...this.others.values()];
    await Promise.all([
      ...queues.map((queue) => queue.close()),
      this.connections.close(),
    ]);
  }

  private openQueue(name: string, pool: "own" | "shared"): Queue<JobData> {
    const { factory, report } = this.connections;
    const connection = this.connections.for("producer", pool);
    return new Queue<JobData>(name, { connection }, factory).on(
      "error",
      report,
    );
  }

  private workerOptions(pool: "own" | "shared") {
    const { lockMs } = this.settings;
    return {
      connection: this.connections.for("consumer", pool),
      lockDuration: lockMs,
      stalledInterval: Math.ceil(lockMs / 2),
      // Postgres counts a task's interruptions, and decides when to give up.
      maxStalledCount: 1_000_000,
      runRetryDelay: 1000,
    };
  }
}
