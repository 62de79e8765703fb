import type { Settings } from "@gridfold/scheduler/process";
import { Refusal } from "@gridfold/spec";
import { findStack } from "./stack-file.js";

/** With no DATABASE_URL, a process joins the local stack. */
export async function findDatabase(
  settings: Settings,
): Promise<Settings & { databaseUrl: string }> {
  const { databaseUrl, redisUrl } = settings.databaseUrl
    ? settings
    : ((await findStack(settings.dataDir)) ?? {});
  if (databaseUrl) return { ...settings, databaseUrl, redisUrl };
  throw new Refusal(
    "Set DATABASE_URL to a Postgres database, or use `gridfold up`, which brings its own.",
  );
}
