import os from "node:os";
import path from "node:path";
import { parse, queryInteger } from "@gridfold/spec";
import { z } from "zod";

const MIB = 2 ** 20;
const MOST_MB = 2 ** 30;

/** The rest is for the process itself, and for the estimates' errors. */
const MEMORY_SHARE = 0.8;

/** A container's limit, if it has one. */
function availableMemory(): number {
  return Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
}

function url(schemes: string[], example: string) {
  const isValid = (text: string) =>
    URL.canParse(text) && schemes.includes(new URL(text).protocol);
  // The value holds a password, so the message does not repeat it.
  return z
    .string()
    .refine(isValid, `must be a URL such as ${example}`)
    .optional();
}

const environment = z.object({
  DATABASE_URL: url(
    ["postgres:", "postgresql:"],
    "postgresql://user:password@host:5432/name",
  ),
  REDIS_URL: url(["redis:", "rediss:"], "redis://host:6379"),
  GRIDFOLD_TOKEN: z.string().optional(),
  GRIDFOLD_HOST: z.string().default("127.0.0.1"),
  GRIDFOLD_DATA_DIR: z
    .string()
    .default(() => path.join(os.homedir(), ".gridfold")),
  GRIDFOLD_LOCK_MS: queryInteger(200, 600_000).default(10_000),
  GRIDFOLD_CACHE_MB: queryInteger(0, MOST_MB).default(20_480),
  GRIDFOLD_MEMORY_MB: queryInteger(32, MOST_MB).optional(),
  GRIDFOLD_EXECUTOR: z.enum(["thread", "process"]).default("thread"),
  GRIDFOLD_TRAINERS: z.string().optional(),
  GRIDFOLD_LOG_LEVEL: z
    .enum(["debug", "info", "warn", "error", "silent"])
    .optional(),
});

export type Settings = ReturnType<typeof readSettings>;

/** An empty variable counts as unset, which is how compose files pass one on. */
export function readSettings(variables: NodeJS.ProcessEnv = process.env) {
  const given = Object.entries(variables).filter(([, value]) => value);
  const values = parse(environment, Object.fromEntries(given));
  return {
    databaseUrl: values.DATABASE_URL,
    redisUrl: values.REDIS_URL,
    token: values.GRIDFOLD_TOKEN,
    host: values.GRIDFOLD_HOST,
    dataDir: path.resolve(values.GRIDFOLD_DATA_DIR),
    lockMs: values.GRIDFOLD_LOCK_MS,
    cacheBytes: values.GRIDFOLD_CACHE_MB * MIB,
    memoryBytes: values.GRIDFOLD_MEMORY_MB
      ? values.GRIDFOLD_MEMORY_MB * MIB
      : Math.round(MEMORY_SHARE * availableMemory()),
    executor: values.GRIDFOLD_EXECUTOR,
    trainersFile:
      values.GRIDFOLD_TRAINERS && path.resolve(values.GRIDFOLD_TRAINERS),
    logLevel: values.GRIDFOLD_LOG_LEVEL,
  };
}
