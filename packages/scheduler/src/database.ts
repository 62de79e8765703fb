import { randomBytes } from "node:crypto";
import { codeOf, messageOf, Refusal } from "@gridfold/spec";
import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import type { Logger } from "pino";
import { PrismaClient, type Prisma } from "./generated/client.js";

export type Database = PrismaClient;
export type Transaction = Prisma.TransactionClient;

/** Keys of Postgres advisory locks. The first is the one that `prisma migrate` takes. */
export const Lock = { migrate: 72_707_369, reconcile: 4_100_001 } as const;

/**
 * A client that is checked out of its pool has no listener for a lost connection, which would
 * crash the process. Its query fails as well, and that is where the loss is handled.
 */
export class SurvivingClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    this.on("error", () => undefined);
  }
}

export function openDatabase(
  url: string,
  log: Logger,
): { db: Database; pool: pg.Pool } {
  const pool = new pg.Pool({
    connectionString: url,
    Client: SurvivingClient,
    application_name: "gridfold",
    connectionTimeoutMillis: 10_000,
    // A frozen process must not keep its locks for ever.
    idle_in_transaction_session_timeout: 20_000,
    // Prisma reads and writes times as if the session were in UTC.
    options: "-c timezone=UTC",
  });
  pool.on("error", (error) =>
    log.debug({ error: error.message }, "database connection lost"),
  );
  const transactionOptions = { maxWait: 30_000, timeout: 600_000 };
  return {
    db: new PrismaClient({ adapter: new PrismaPg(pool), transactionOptions }),
    pool,
  };
}

export function newId(prefix: string): string {
  return `${prefix}_${randomBytes(8).toString("hex")}`;
}

/** Our own interfaces are JSON, but have no index signature to prove it to Prisma. */
export function toJson(value: object): Prisma.InputJsonValue {
  return value as Prisma.InputJsonValue;
}

/** For a JSON column that only Gridfold writes. */
export function fromJson<Value>(value: Prisma.JsonValue): Value {
  return value as Value;
}

const UNREACHABLE_CODES =
  /^(ECONN\w+|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|P100[128]|P1017|P2037|53300|57P0\d|08...)$/;

/** The driver and Prisma's wrapping of it give some of these no code. */
const UNREACHABLE_WORDS = [
  "econnre",
  "57p0",
  "connection terminated",
  "terminating connection",
  "connection error",
  "closed the connection",
  "timeout exceeded when trying to connect",
  "can't reach database",
  "database system is",
  "too many clients",
  "too many connections",
  "connection slots are reserved",
];

/** Whether an error says that Postgres is away or full, rather than that something is wrong. */
export function isUnreachable(error: unknown): boolean {
  // A refusal may quote a user's text, which could say anything.
  if (error instanceof Refusal) return false;
  const message = messageOf(error).toLowerCase();
  return (
    UNREACHABLE_CODES.test(codeOf(error) ?? "") ||
    UNREACHABLE_WORDS.some((words) => message.includes(words))
  );
}
