import { messageOf } from "@gridfold/spec";
import {
  createPostgresBackend,
  createRedisBackend,
  type BackendFactory,
  type RedisQueueBackend,
} from "bullmq";
import { Redis } from "ioredis";
import pg from "pg";
import type { Logger } from "pino";
import { SurvivingClient } from "./database.js";

export interface QueueSettings {
  databaseUrl: string;
  redisUrl: string | undefined;
  lockMs: number;
}

/**
 * What BullMQ is given to reach Redis, or else Postgres. The two backends differ only in methods that neither we nor
 * bull-board call unchecked, so both have Redis' types here.
 */
export class QueueConnections {
  readonly factory: BackendFactory<RedisQueueBackend>;
  private readonly redis = new Map<"producer" | "consumer", Redis>();
  private pool: pg.Pool | undefined;
  private lastError = { message: "", at: 0 };

  constructor(
    private readonly settings: QueueSettings,
    private readonly log: Logger,
  ) {
    const factory = settings.redisUrl
      ? createRedisBackend
      : createPostgresBackend;
    this.factory = factory as BackendFactory<RedisQueueBackend>;
  }

  get backend(): "redis" | "postgres" {
    return this.settings.redisUrl ? "redis" : "postgres";
  }

  /** On Postgres, BullMQ makes a pool of its `own` and migrates its tables. All other queues are `shared` on one. */
  for(role: "producer" | "consumer", pool: "own" | "shared"): Redis {
    const { redisUrl } = this.settings;
    return redisUrl
      ? this.toRedis(redisUrl, role)
      : (this.toPostgres(pool) as Redis);
  }

  /** An outage repeats one error several times a second. */
  readonly report = (error: unknown): void => {
    const message = messageOf(error);
    if (
      message === this.lastError.message &&
      Date.now() - this.lastError.at < 30_000
    ) {
      return;
    }
    this.lastError = { message, at: Date.now() };
    this.log.warn({ error: message, backend: this.backend }, "queue error");
  };

  /** BullMQ leaves open the connections that it was given. */
  async close(): Promise<void> {
    for (const connection of this.redis.values()) connection.disconnect();
    await this.pool?.end();
  }

  private toPostgres(pool: "own" | "shared"): object {
    const config = {
      connectionString: this.settings.databaseUrl,
      Client: SurvivingClient,
      max: 4,
    };
    if (pool === "own") return { ...config, migrate: true };
    this.pool ??= new pg.Pool({ ...config, options: "-c search_path=bullmq" });
    return this.pool.setMaxListeners(0);
  }

  private toRedis(url: string, role: "producer" | "consumer"): Redis {
    const known = this.redis.get(role);
    if (known) return known;
    // A producer fails at once while Redis is away. The reconciler makes up for it later.
    const options =
      role === "producer"
        ? { enableOfflineQueue: false }
        : { maxRetriesPerRequest: null };
    const connection = new Redis(url, { ...options, retryStrategy: () => 500 });
    this.redis.set(role, connection);
    return connection.setMaxListeners(0).on("error", this.report);
  }
}
