import { codeOf, ENGINE, Refusal, VERSION } from "@gridfold/spec";
import type pg from "pg";
import type { Settings } from "../settings.js";

const NO_SUCH_TABLE = "42P01";

interface Running {
  queue: string;
  version: string;
  engine: number;
}

/**
 * Refuses a start that would upset the workers that are running. It comes before the migrations.
 * A guest is a stack that one command starts for itself, and so never means to upgrade anything.
 */
export async function checkFleet(
  pool: pg.Pool,
  { redisUrl }: Settings,
  isGuest: boolean,
): Promise<void> {
  const sql =
    "SELECT queue, d.version, engine FROM workers, deployment d WHERE expires_at > now() LIMIT 1";
  const running = await pool.query<Running>(sql).then(
    ({ rows }) => rows[0],
    (error: unknown) => {
      if (codeOf(error) === NO_SUCH_TABLE) return undefined;
      throw error;
    },
  );
  if (!running) return;
  if (isGuest && (running.version !== VERSION || running.engine !== ENGINE)) {
    throw new Refusal(
      `Workers of another Gridfold (${running.version}) are running on DATABASE_URL. Give their API's address with --url.`,
    );
  }
  // With two queues, every task would be delivered by both.
  if ((running.queue === "redis") !== (redisUrl !== undefined)) {
    const cure =
      running.queue === "redis"
        ? "Set REDIS_URL as they do"
        : "Unset REDIS_URL";
    throw new Refusal(
      `The workers on this database have their queue on ${running.queue}. ${cure}, or stop them all first.`,
    );
  }
}
