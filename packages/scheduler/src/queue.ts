import { messageOf } from "@gridfold/spec";
import {
  createPostgresBackend,
  createRedisBackend,
  Queue,
  Worker,
  type BackendFactory,
  type Job,
  type JobsOptions,
  type JobType,
  type RedisQueueBackend,
} from "bullmq";
import { Redis } from "ioredis";
import pg from "pg";
import type { Logger } from "pino";
import { SurvivingClient } from "./database.js";
import { JobSource } from "./job-source.js";
import { MAIN_QUEUE } from "./trainers/routes.js";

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

export interface QueueSettings {
  databaseUrl: string;
  redisUrl: string | undefined;
  lockMs: number;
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

function byQueue(tasks: QueuedTask[]): Map<string, QueuedTask[]> {
  const groups = new Map<string, QueuedTask[]>();
  for (const task of tasks) {
    const { queue = MAIN_QUEUE } = task;
    const group = groups.get(queue) ?? [];
    groups.set(queue, group);
    group.push(task);
  }
  return groups;
}

/** BullMQ, on Redis when there is one and on Postgres otherwise. It only delivers. */
export class TaskQueue {
  /** The main queue. */
  readonly bull: Queue<JobData>;
  /** Those of trainers. They all share the connections below. */
  private readonly others = new Map<string, Queue<JobData>>();
  private readonly connections: Redis[] = [];
  private readonly producer: Redis | undefined;
  private shared: Redis | pg.Pool | undefined;
  private lastError = { message: "", at: 0 };

  constructor(
    private readonly settings: QueueSettings,
    private readonly log: Logger,
  ) {
    // A producer fails at once while Redis is away. The reconciler makes up for it later.
    this.producer = settings.redisUrl
      ? this.connect(settings.redisUrl, { enableOfflineQueue: false })
      : undefined;
    this.bull = this.openQueue(MAIN_QUEUE, this.producer ?? this.postgres());
  }

  get backend(): "redis" | "postgres" {
    return this.settings.redisUrl ? "redis" : "postgres";
  }

  named(name: string): Queue<JobData> {
    const known = name === MAIN_QUEUE ? this.bull : this.others.get(name);
    if (known) return known;
    const queue = this.openQueue(
      name,
      this.producer ?? this.sharedConnection(),
    );
    this.others.set(name, queue);
    // BullMQ never retries a first connection to Postgres.
    queue.waitUntilReady().catch(() => this.others.delete(name));
    return queue;
  }

  /** A task whose job still exists, in any state, is left as it is. */
  async add(tasks: QueuedTask[]): Promise<void> {
    for (const [name, own] of byQueue(tasks)) {
      for (let start = 0; start < own.length; start += JOBS_PER_BATCH) {
        const batch = own.slice(start, start + JOBS_PER_BATCH);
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
    const { redisUrl } = this.settings;
    const connection = redisUrl ? this.sharedConnection() : this.postgres();
    const worker = new Worker(
      MAIN_QUEUE,
      process,
      { ...this.workerOptions(connection), concurrency, autorun: !paused },
      this.backendFactory,
    );
    worker.on("error", (error) => this.report(error));
    // BullMQ never retries a first connection to Postgres, so its failure must fail the start.
    if (!redisUrl) await worker.waitUntilReady();
    return worker;
  }

  /** For taking jobs from any queue, one at a time. */
  async openSource(
    name: string,
    process: ProcessJob,
  ): Promise<JobSource<JobData>> {
    const source = new JobSource(
      name,
      process,
      { ...this.workerOptions(this.sharedConnection()), autorun: false },
      // It never waits for a job, so it is spared the connection for that.
      (queue, options) => this.backendFactory(queue, options),
    );
    source.on("error", (error) => this.report(error));
    await source.open().catch(async (error: unknown) => {
      await source.close(true);
      throw error;
    });
    return source;
  }

  async close(): Promise<void> {
    const queues = [this.bull, ...this.others.values()];
    const closed = Promise.all(queues.map((queue) => queue.close()));
    // BullMQ leaves open the connections that it was given.
    for (const connection of this.connections) connection.disconnect();
    await closed;
    if (this.shared instanceof pg.Pool) await this.shared.end();
  }

  /** The two differ only in their connections, and in methods that neither we nor bull-board call unchecked. */
  private get backendFactory() {
    const factory = this.producer ? createRedisBackend : createPostgresBackend;
    return factory as BackendFactory<RedisQueueBackend>;
  }

  private openQueue(name: string, connection: object): Queue<JobData> {
    const options = { connection: connection as Redis };
    const queue = new Queue<JobData>(name, options, this.backendFactory);
    return queue.on("error", (error) => this.report(error));
  }

  private workerOptions(connection: object) {
    const { lockMs } = this.settings;
    return {
      connection: connection as Redis,
      lockDuration: lockMs,
      stalledInterval: Math.ceil(lockMs / 2),
      // Postgres counts a task's interruptions, and decides when to give up.
      maxStalledCount: 1_000_000,
      runRetryDelay: 1000,
    };
  }

  private sharedConnection(): Redis | pg.Pool {
    const { redisUrl } = this.settings;
    this.shared ??= redisUrl
      ? this.connect(redisUrl, { maxRetriesPerRequest: null })
      : new pg.Pool({ ...this.postgres(), options: "-c search_path=bullmq" });
    return this.shared.setMaxListeners(0);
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
    connection.setMaxListeners(0).on("error", (error) => this.report(error));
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
