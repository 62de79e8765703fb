import { randomBytes } from "node:crypto";
import { mkdir, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import {
  reportWorker,
  whyIncompatible,
  type Services,
} from "@gridfold/scheduler";
import { VERSION } from "@gridfold/spec";
import type { TaskRunner } from "./task-runner.js";

export const REPORT_MS = 2000;

/** A restarted container has its old host name and process id, so those alone would not do. */
export function newWorkerId(): string {
  return `${os.hostname()}-${process.pid}-${randomBytes(2).toString("hex")}`;
}

/** Tells Postgres that this worker lives. Returns why it must refuse work, if it must. */
export async function reportPresence(
  services: Services,
  id: string,
  concurrency: number,
  { memory: { budgetBytes, reservedBytes }, trouble }: TaskRunner,
): Promise<string | undefined> {
  const { db, pool, settings, queue } = services;
  const refusal = (await whyIncompatible(db, pool)) ?? trouble.reason;
  await reportWorker(db, {
    id,
    host: os.hostname(),
    version: VERSION,
    concurrency,
    queue: queue.backend,
    budgetBytes,
    reservedBytes,
    refusal: refusal ?? null,
    upMs: performance.now(),
    validMs: Math.max(settings.lockMs, 3 * REPORT_MS),
  });
  return refusal;
}

/** A worker listens on no port, so a container's health check reads this file's age. */
export async function touchHealthFile(dataDir: string): Promise<void> {
  await mkdir(dataDir, { recursive: true });
  await writeFile(path.join(dataDir, "worker-healthy"), "");
}
