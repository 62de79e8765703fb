import path from "node:path";
import { messageOf, Refusal } from "@gridfold/spec";
import type pg from "pg";
import { destination, pino, type Logger } from "pino";
import { isUnreachable, openDatabase, type Database } from "./database.js";
import { DatasetCache } from "./datasets/dataset-cache.js";
import { finishesWithin } from "./deadline.js";
import { checkFleet } from "./fleet/check-fleet.js";
import { foundDeployment } from "./fleet/deployment.js";
import { migrate } from "./migrate.js";
import { TaskQueue } from "./queue.js";
import type { Settings } from "./settings.js";

const CLOSE_MS = 2000;

/** What the API and the workers stand on. */
export interface Services {
  settings: Settings;
  db: Database;
  /** For bulk bytes, which Prisma would encode as text. */
  pool: pg.Pool;
  queue: TaskQueue;
  cache: DatasetCache;
  log: Logger;
  close(): Promise<void>;
}

/** Connects, and brings the database's tables up to date. Logs are JSON lines on stderr. */
export async function openServices(
  settings: Settings & { databaseUrl: string },
  { isGuest = false } = {},
): Promise<Services> {
  const log = pino(
    { level: settings.logLevel ?? "info" },
    destination({ dest: 2, sync: true }),
  );
  const { db, pool } = openDatabase(settings.databaseUrl, log);
  try {
    await checkFleet(pool, settings, isGuest);
    await migrate(pool);
    await foundDeployment(db);
  } catch (error) {
    await pool.end();
    if (error instanceof Refusal) throw error;
    const verb = isUnreachable(error) ? "reach" : "use";
    const { host } = new URL(settings.databaseUrl);
    throw new Refusal(
      `Cannot ${verb} Postgres at ${host}: ${messageOf(error)}. Check DATABASE_URL.`,
    );
  }
  const queue = new TaskQueue(settings, log);
  if (queue.backend === "postgres") await queue.bull.waitUntilReady();
  return {
    settings,
    db,
    pool,
    queue,
    cache: new DatasetCache(
      pool,
      path.join(settings.dataDir, "cache"),
      settings.cacheBytes,
    ),
    log,
    async close() {
      // A server that is away must not keep this process from ending.
      await finishesWithin(
        CLOSE_MS,
        Promise.allSettled([queue.close(), db.$disconnect()]),
      );
      await finishesWithin(CLOSE_MS, pool.end());
    },
  };
}
