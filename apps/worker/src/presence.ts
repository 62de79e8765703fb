import { randomBytes } from "node:crypto";
import { mkdir, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import {
  removeWorker,
  reportWorker,
  whyIncompatible,
  type Consumer,
  type Services,
} from "@gridfold/scheduler";
import { VERSION } from "@gridfold/spec";
import type { TaskRunner } from "./task-runner.js";

export const REPORT_MS = 2000;

/** A restarted container has its old host name and process id, so those alone would not do. */
export function newWorkerId(): string {
  return `${os.hostname()}-${process.pid}-${randomBytes(2).toString("hex")}`;
}

/** A worker listens on no port, so a container's health check reads this file's age. */
async function touchHealthFile(dataDir: string): Promise<void> {
  await mkdir(dataDir, { recursive: true });
  await writeFile(path.join(dataDir, "worker-healthy"), "");
}

/** Tells Postgres that this worker lives and what it offers, and takes work only while it may. */
export class Presence {
  private state: "starting" | "working" | "refusing" | "stopping" = "starting";
  private reported: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly services: Services,
    private readonly id: string,
    private readonly concurrency: number,
    private readonly runner: TaskRunner,
    private readonly consumer: Consumer,
  ) {}

  get isWorking(): boolean {
    return this.state === "working";
  }

  /** One at a time, so that an old report cannot overwrite a newer one. */
  report(): Promise<void> {
    const reporting = this.reported.then(async () => {
      if (this.state !== "stopping") await this.follow(await this.write());
    });
    this.reported = reporting.catch(() => undefined);
    return reporting;
  }

  async leave(): Promise<void> {
    this.state = "stopping";
    await this.reported;
    await removeWorker(this.services.db, this.id);
  }

  /** Returns why it must refuse work, if it must. */
  private async write(): Promise<string | undefined> {
    const { db, pool, settings, queue } = this.services;
    const { memory, trouble, trainers } = this.runner;
    const refusal = (await whyIncompatible(db, pool)) ?? trouble.reason;
    await reportWorker(db, {
      id: this.id,
      host: os.hostname(),
      version: VERSION,
      concurrency: this.concurrency,
      queue: queue.backend,
      budgetBytes: memory.budgetBytes,
      reservedBytes: memory.reservedBytes,
      refusal: refusal ?? null,
      trainers: trainers?.offers ?? [],
      upMs: performance.now(),
      validMs: Math.max(settings.lockMs, 3 * REPORT_MS),
    });
    return refusal;
  }

  private async follow(refusal: string | undefined): Promise<void> {
    const { settings, log } = this.services;
    const before = this.state;
    if (before === "stopping") return;
    this.state = refusal === undefined ? "working" : "refusing";
    if (this.state === "working") {
      if (before !== this.state) await this.consumer.resume();
      if (before === "refusing") {
        log.warn({ worker: this.id }, "taking work again");
      }
      await touchHealthFile(settings.dataDir);
    } else if (before !== this.state) {
      log.error({ worker: this.id, reason: refusal }, "refusing work");
      await this.consumer.pause(true);
    }
  }
}
