import { randomUUID } from "node:crypto";
import { Worker, type Job } from "bullmq";

/** A BullMQ worker that fetches a job only when it is asked to. It keeps locks and finds stalled jobs as any does. */
export class JobSource<Data> extends Worker<Data, void> {
  async open(): Promise<void> {
    await this.waitUntilReady();
    await this.startStalledCheckTimer();
    this.lockManager.start();
  }

  /** Starts on the next job, if there is one. */
  async take(): Promise<{ done: Promise<unknown> } | undefined> {
    const token = randomUUID();
    const job = (await this.getNextJob(token, { block: false })) as
      Job<Data, void> | undefined;
    return job && { done: this.processJob(job, token, () => false) };
  }
}
