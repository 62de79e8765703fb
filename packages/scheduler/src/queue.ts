import { messageOf } from "@gridfold/spec";
import {
  createPostgresBackend,
  Queue,
  Worker,
  type Job,
  type JobsOptions,
  type JobType,
} from "bullmq";
import { Redis } from "ioredis";
import type { Logger } from "pino";
import { SurvivingClient } from "./database.js";

const QUEUE_NAME = "tasks";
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
}

export interface QueueSettings {
  databaseUrl: string;
  redisUrl: string | undefined;
  lockMs: number;
}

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

/** BullMQ, on Redis when there is one and on Postgres otherwise. It only delivers. */
export class TaskQueue {
  readonly bull: Queue<JobData>;
  private readonly connections: Redis[] = [];
  private lastError = { message: "", at: 0 };

  constructor(
    private readonly settings: QueueSettings,
    private readonly log: Logger,
  ) {
    // A producer fails at once while Redis is away. The reconciler makes up for it later.
    const queue = settings.redisUrl
      ? new Queue(QUEUE_NAME, {
          connection: this.connect(settings.redisUrl, {
            enableOfflineQueue: false,
          }),
        })
      : new Queue(
          QUEUE_NAME,
          { connection: this.postgres() },
          createPostgresBackend,
        );
    // The two differ only in backend methods that neither we nor bull-board call unchecked.
    this.bull = queue as Queue<JobData>;
    this.bull.on("error", (error) => this.report(error));
  }

  get backend(): "redis" | "postgres" {
    return this.settings.redisUrl ? "redis" : "postgres";
  }

  /** A task whose job still exists, in any state, is left as it is. */
  async add(tasks: QueuedTask[]): Promise<void> {
    for (let start = 0; start < tasks.length; start += JOBS_PER_BATCH) {
      const batch = tasks.slice(start, start + JOBS_PER_BATCH);
      await this.bull.addBulk(
        batch.map(({ id, experimentId, label, priority }) => ({
          name: label,
          data: { taskId: id, experimentId },
          opts: { ...JOB_OPTIONS, jobId: id, priority },
        })),
      );
    }
  }

  /** For tasks that had a job before, which once it has ended would block its own id. */
  async addAgain(tasks: QueuedTask[]): Promise<void> {
    const ended = new Set(await this.jobIds(["completed", "failed"]));
    for (const { id } of tasks) if (ended.has(id)) await this.bull.remove(id);
    await this.add(tasks);
  }

  jobIds(states = LIVE): Promise<string[]> {
    return this.bull.getRanges(states, 0, -1);
  }

  countJobs(): Promise<number> {
    return this.bull.getJobCountByTypes(...LIVE);
  }

  async consume(
    concurrency: number,
    process: (job: Job<JobData>, token?: string) => Promise<void>,
    { paused = false } = {},
  ): Promise<Consumer> {
    const { redisUrl, lockMs } = this.settings;
    const options = {
      concurrency,
      autorun: !paused,
      lockDuration: lockMs,
      stalledInterval: Math.ceil(lockMs / 2),
      // Postgres counts a task's interruptions, and decides when to give up.
      maxStalledCount: 1_000_000,
      runRetryDelay: 1000,
    };
    const worker = redisUrl
      ? new Worker(QUEUE_NAME, process, {
          ...options,
          connection: this.connect(redisUrl, { maxRetriesPerRequest: null }),
        })
      : new Worker(
          QUEUE_NAME,
          process,
          { ...options, connection: this.postgres() },
          createPostgresBackend,
        );
    worker.on("error", (error) => this.report(error));
    // BullMQ never retries a first connection to Postgres, so its failure must fail the start.
    if (!redisUrl) await worker.waitUntilReady();
    return worker;
  }

  async close(): Promise<void> {
    const closed = this.bull.close();
    // BullMQ leaves open the connections that it was given.
    for (const connection of this.connections) connection.disconnect();
    await closed;
  }

  private postgres() {
    return {
      connectionString: this.settings.databaseUrl,
      Client: SurvivingClient,
      migrate: true,
      max: 4,
    };
  }

  private connect(
    url: string,
    options: { enableOfflineQueue?: boolean; maxRetriesPerRequest?: null },
  ) {
    const connection = new Redis(url, { ...options, retryStrategy: () => 500 });
    connection.on("error", (error) => this.report(error));
    this.connections.push(connection);
    return connection;
  }

  /** An outage repeats one error several times a second. */
  private report(error: unknown): void {
    const message = messageOf(error);
    if (
      message === this.lastError.message &&
      Date.now() - this.lastError.at < 30_000
    ) {
      return;
    }
    this.lastError = { message, at: Date.now() };
    this.log.warn({ error: message, backend: this.backend }, "queue error");
  }
}
