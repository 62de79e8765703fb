import { EventEmitter, once } from "node:events";
import { isDeepStrictEqual } from "node:util";
import { messageOf, quote, type TrainerOffer } from "@gridfold/spec";
import type { Answer, Call } from "./calls/call.js";
import type { Definition } from "./definitions.js";
import type { Guard } from "./processes/guard.js";
import { TrainerProcess } from "./processes/trainer-process.js";
import type { WorkRequest } from "./protocol.js";
import { meet, START_SECONDS, type Started } from "./start.js";
import { changeTimesOf, codeFilesOf } from "./version.js";
import { WarmProcesses, type Warm } from "./warm-processes.js";

const RETRY_MS = { first: 5000, most: 60_000 };

/** A process may die of something else than its request, and no crash may change a result. */
const MOST_TRIES = 3;

const TOO_SLOW = "Its `timeoutSeconds` sets that limit.";

/** This worker cannot run that version just now. That says nothing of the task, which another worker may do. */
export class TrainerGone extends Error {
  override readonly name = "TrainerGone";
}

export interface Surroundings {
  guard: Guard;
  /** For a trainer that states no limit of its own. */
  memoryBytes: number;
  startSeconds?: number;
  /** How many threads' worth of processes it starts ahead of any work. */
  threadsAhead?: number;
  onChange(offer: TrainerOffer): void;
}

/** One trainer on this worker: which version it is now, and the processes that wait for work. */
export class Trainer {
  offer: TrainerOffer;
  private readonly processes = new Set<TrainerProcess>();
  private readonly warm = new WarmProcesses();
  private readonly starts = new Set<Promise<void>>();
  /** Calls that have no process yet. They hear when that may have changed. */
  private waiting = 0;
  private readonly news = new EventEmitter().setMaxListeners(0);
  private code: Pick<Started, "watched" | "changeTimes"> = {
    watched: [],
    changeTimes: [],
  };
  private retry = { at: 0, pauseMs: RETRY_MS.first };
  private readonly closing = new AbortController();

  constructor(
    readonly definition: Definition,
    private readonly around: Surroundings,
  ) {
    this.offer = { name: definition.name, status: "starting" };
  }

  has(version: string): boolean {
    return this.offer.status === "ready" && this.offer.version === version;
  }

  /** Starts it for the first time, or again if its code has changed or it is broken. */
  async refresh(): Promise<void> {
    if (this.starts.size === 0 && this.isDue()) {
      const { threadsAhead = 1 } = this.around;
      const ahead =
        this.offer.status === "broken"
          ? 1
          : threadsAhead / this.definition.threads;
      do this.startOne();
      while (this.starts.size + 1 <= ahead);
    }
    await Promise.all(this.starts);
  }

  /** It rejects if `signal` aborts, or with `TrainerGone`. */
  async call(call: Call, signal: AbortSignal): Promise<Answer> {
    const { name, timeoutSeconds: seconds } = this.definition;
    const allowance = { seconds, bytes: this.memoryBytes, cure: TOO_SLOW };
    const request = this.complete(call.request);
    for (let tries = 1; ; tries++) {
      const warm = await this.take(call.trainer.version, signal);
      const started = performance.now();
      const { log, ...end } = await warm.process
        .ask(request, allowance, signal)
        .finally(() => this.rest(warm));
      if ("answer" in end) {
        return { ...end, log, durationMs: performance.now() - started };
      }
      if (!end.hasDied || tries === MOST_TRIES) {
        return { fault: `The trainer ${quote(name)} ${end.fault}`, log };
      }
    }
  }

  async endProcesses(): Promise<void> {
    this.warm.endAllBut();
    await Promise.all([...this.processes].map((each) => each.end()));
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all([this.endProcesses(), ...this.starts]);
  }

  private get memoryBytes(): number {
    const { memoryMb } = this.definition;
    return memoryMb ? memoryMb * 2 ** 20 : this.around.memoryBytes;
  }

  private isDue(): boolean {
    const { watched, changeTimes } = this.code;
    if (!isDeepStrictEqual(changeTimesOf(watched), changeTimes)) {
      this.announce({ name: this.definition.name, status: "starting" });
    }
    const { status } = this.offer;
    return (
      status === "starting" ||
      (status === "broken" && performance.now() > this.retry.at)
    );
  }

  /** Adds what only this worker knows. */
  private complete({ fit, ...request }: WorkRequest) {
    const { threads, params: fixed } = this.definition;
    if (!fit) return { ...request, threads };
    const ones = Object.keys(fixed).filter(
      (key) => fixed[key] === 1 && !Object.hasOwn(fit.params, key),
    );
    const params = { ...fixed, ...fit.params };
    const ambiguous = [...fit.ambiguous, ...ones];
    return { ...request, threads, fit: { ...fit, params, ambiguous } };
  }

  /** Whichever comes first: a process that another call is done with, or a new one. */
  private async take(version: string, signal: AbortSignal): Promise<Warm> {
    this.waiting++;
    try {
      // A trainer that is starting again may turn out the same, as when a file was saved with no change.
      while (
        !this.closing.signal.aborted &&
        (this.has(version) || this.offer.status === "starting")
      ) {
        signal.throwIfAborted();
        const warm = this.has(version) && this.warm.take(version);
        if (warm) return warm;
        if (this.starts.size < this.waiting) this.startOne();
        await once(this.news, "change", { signal });
      }
    } finally {
      this.waiting--;
    }
    throw new TrainerGone(
      `This worker no longer has version ${version} of the trainer ${quote(this.definition.name)}.`,
    );
  }

  private rest(warm: Warm): void {
    this.warm.add(warm);
    this.news.emit("change");
  }

  private startOne(): void {
    const { signal } = this.closing;
    const start: Promise<void> = this.start(signal)
      .then(
        (warm) => this.warm.add(warm),
        (error: unknown) => {
          if (!signal.aborted) this.giveUp(messageOf(error));
        },
      )
      .finally(() => {
        this.starts.delete(start);
        this.news.emit("change");
      });
    this.starts.add(start);
  }

  /** Every new process says which version it is, so none is taken for what an earlier one was. */
  private async start(signal: AbortSignal): Promise<Warm> {
    for (let tries = 1; ; tries++) {
      signal.throwIfAborted();
      const { process, met } = await this.spawn(signal);
      // It may have read a file before a change, and we after.
      const isStale = met.changeTimes.some(
        (time) => time > process.startedAt + 1 && time <= Date.now(),
      );
      if (!isStale || tries === MOST_TRIES) return this.accept(process, met);
      await process.end();
    }
  }

  private async spawn(signal: AbortSignal) {
    const { guard, startSeconds: seconds = START_SECONDS } = this.around;
    const process = new TrainerProcess(this.definition, guard);
    this.processes.add(process);
    void process.ended.then(() => this.processes.delete(process));
    const allowance = { seconds, bytes: this.memoryBytes };
    try {
      return {
        process,
        met: await meet(process, this.definition, allowance, signal),
      };
    } catch (error) {
      await process.end();
      throw error;
    }
  }

  private accept(process: TrainerProcess, { offer, ...code }: Started): Warm {
    this.code = code;
    this.retry.pauseMs = RETRY_MS.first;
    this.announce(offer);
    this.warm.endAllBut(offer.version);
    return { process, version: offer.version, size: process.countProcesses() };
  }

  private giveUp(error: string): void {
    const watched = [
      ...new Set([...this.code.watched, ...codeFilesOf(this.definition)]),
    ];
    const { pauseMs } = this.retry;
    this.code = { watched, changeTimes: changeTimesOf(watched) };
    this.retry = {
      at: performance.now() + pauseMs,
      pauseMs: Math.min(RETRY_MS.most, 2 * pauseMs),
    };
    this.announce({ name: this.definition.name, status: "broken", error });
    this.warm.endAllBut();
  }

  private announce(offer: TrainerOffer): void {
    if (isDeepStrictEqual(offer, this.offer)) return;
    this.offer = offer;
    this.around.onChange(offer);
  }
}
