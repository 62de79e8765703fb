// BullMQ gives each queue its own concurrency, and a worker with trainers serves several queues with one set of places.
// So it fetches a job only for a place that is free, from the queue whose first task is first in line.
import { setTimeout as sleep } from "node:timers/promises";
import {
  readQueueHeads,
  type Consumer,
  type JobSource,
  type JobData,
  type ProcessJob,
  type Services,
} from "@gridfold/scheduler";
import { messageOf } from "@gridfold/spec";

/** It looks often while there has lately been work, since more is likely to follow. */
const PAUSE_MS = { lately: 25, idle: 150 };
const LATELY_MS = 2000;

/** A queue with no waiting task may still have jobs: those of cancelled tasks, and of workers that died. */
const SWEEP_MS = 1000;

export class Dispatcher implements Consumer {
  private readonly sources = new Map<string, JobSource<JobData>>();
  private readonly running = new Map<
    Promise<unknown>,
    { queue: string; places: number }
  >();
  private state: "paused" | "running" | "closed" = "paused";
  private lastWorkAt = 0;
  private lastSweepAt = 0;
  private alarm = new AbortController();
  private readonly looping: Promise<void>;

  /** `threadsFor` is undefined for a queue that this worker cannot serve. */
  constructor(
    private readonly services: Services,
    private readonly concurrency: number,
    private readonly threadsFor: (queue: string) => number | undefined,
    private readonly process: ProcessJob,
  ) {
    this.looping = this.loop();
  }

  pause(): Promise<void> {
    return this.become("paused");
  }

  resume(): Promise<void> {
    return this.become("running");
  }

  async close(): Promise<void> {
    await this.become("closed");
    await this.looping;
    await Promise.allSettled(this.running.keys());
    await Promise.all([...this.sources.values()].map((each) => each.close()));
  }

  private become(state: Dispatcher["state"]): Promise<void> {
    if (this.state !== "closed") this.state = state;
    this.alarm.abort();
    return Promise.resolve();
  }

  private get freePlaces(): number {
    return [...this.running.values()].reduce(
      (free, { places }) => free - places,
      this.concurrency,
    );
  }

  private async loop(): Promise<void> {
    while (this.state !== "closed") {
      const { signal } = (this.alarm = new AbortController());
      const mayTake = this.state === "running" && this.freePlaces > 0;
      const took =
        mayTake &&
        (await this.takeNext().catch((error: unknown) =>
          this.services.log.debug(
            { error: messageOf(error) },
            "could not look for a job",
          ),
        ));
      if (took) continue;
      const isLately =
        mayTake && performance.now() - this.lastWorkAt < LATELY_MS;
      await sleep(isLately ? PAUSE_MS.lately : PAUSE_MS.idle, undefined, {
        signal,
      }).catch(() => undefined);
    }
  }

  private async takeNext(): Promise<boolean> {
    const sweeps = performance.now() - this.lastSweepAt > SWEEP_MS;
    const heads = await readQueueHeads(this.services);
    // What a sweep finds has waited longest, so it comes first.
    const order = [
      ...heads.filter(({ place }) => sweeps && place === null),
      ...heads.filter(({ place }) => place !== null),
    ];
    for (const { name, place } of order) {
      const threads = this.threadsFor(name);
      if (threads === undefined) continue;
      const places = Math.min(threads, this.concurrency);
      if (places <= this.freePlaces && (await this.take(name, places))) {
        if (place !== null && sweeps) this.endSweep(heads);
        return true;
      }
      // Smaller tasks must not keep a large one waiting for ever.
      if (places > this.freePlaces && place !== null) break;
    }
    if (sweeps) this.endSweep(heads);
    return false;
  }

  private async take(queue: string, places: number): Promise<boolean> {
    const source =
      this.sources.get(queue) ??
      (await this.services.queue.openSource(queue, this.process));
    this.sources.set(queue, source);
    const taken = this.state === "running" && (await source.take());
    if (!taken) return false;
    const { done } = taken;
    const free = () => {
      this.running.delete(done);
      this.lastWorkAt = performance.now();
      this.alarm.abort();
    };
    this.running.set(done, { queue, places });
    done.then(free, free);
    return true;
  }

  /** Lets go of the queues that it no longer serves. */
  private endSweep(queues: { name: string }[]): void {
    this.lastSweepAt = performance.now();
    const kept = new Set([
      ...queues.flatMap(({ name }) => (this.threadsFor(name) ? name : [])),
      ...[...this.running.values()].map(({ queue }) => queue),
    ]);
    for (const [name, source] of this.sources) {
      if (kept.has(name)) continue;
      this.sources.delete(name);
      source.close().catch(() => undefined);
    }
  }
}
