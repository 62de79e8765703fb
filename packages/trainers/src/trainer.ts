import { isDeepStrictEqual } from "node:util";
import { messageOf, quote, type TrainerOffer } from "@gridfold/spec";
import type { Answer, Call } from "./calls/call.js";
import type { Definition } from "./definitions.js";
import type { Guard } from "./processes/guard.js";
import { TrainerProcess } from "./processes/trainer-process.js";
import type { WorkRequest } from "./protocol.js";
import { meet, START_SECONDS, type Started } from "./start.js";
import { changeTimesOf, codeFilesOf } from "./version.js";

/** A process that has started others since it described itself is ended sooner, so that those do not linger. */
const IDLE_MS = { withChildren: 5000, alone: 300_000 };
const RETRY_MS = { first: 5000, most: 60_000 };

/** A process may die of something else than its request, and no crash may change a result. */
const MOST_TRIES = 3;

const TOO_SLOW = "Its `timeoutSeconds` sets that limit.";

/** This worker cannot run that version just now. That says nothing of the task, which another worker may do. */
export class TrainerGone extends Error {
  override readonly name = "TrainerGone";
}

interface Warm {
  process: TrainerProcess;
  version: string;
  /** How many processes it had when it described itself. */
  size: number;
  idleTimer?: NodeJS.Timeout;
}

export interface Surroundings {
  guard: Guard;
  /** For a trainer that states no limit of its own. */
  memoryBytes: number;
  startSeconds?: number;
  onChange(offer: TrainerOffer): void;
}

/** One trainer on this worker: which version it is now, and the processes that wait for work. */
export class Trainer {
  offer: TrainerOffer;
  private readonly processes = new Set<TrainerProcess>();
  private idle: Warm[] = [];
  private code: Pick<Started, "files" | "changeTimes"> = {
    files: [],
    changeTimes: [],
  };
  private retry = { at: 0, pauseMs: RETRY_MS.first };
  private probing: Promise<unknown> | undefined;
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
    if (!this.probing && this.isDue()) {
      this.probing = this.start(this.closing.signal)
        .then((warm) => this.rest(warm))
        .catch(() => undefined)
        .finally(() => (this.probing = undefined));
    }
    await this.probing;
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
    for (const { idleTimer } of this.idle.splice(0)) clearTimeout(idleTimer);
    await Promise.all([...this.processes].map((each) => each.end()));
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all([this.endProcesses(), this.probing]);
  }

  private get memoryBytes(): number {
    const { memoryMb } = this.definition;
    return memoryMb ? memoryMb * 2 ** 20 : this.around.memoryBytes;
  }

  private isDue(): boolean {
    const { files, changeTimes } = this.code;
    if (!isDeepStrictEqual(changeTimesOf(files), changeTimes)) {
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

  private async take(version: string, signal: AbortSignal): Promise<Warm> {
    // The first process is worth waiting for, and a file may have been saved with no change.
    if (this.offer.status === "starting") await this.refresh();
    signal.throwIfAborted();
    if (this.has(version)) {
      const warm =
        this.idle.findLast(
          (each) => each.version === version && each.process.isAlive,
        ) ?? (await this.start(signal));
      clearTimeout(warm.idleTimer);
      this.idle = this.idle.filter((each) => each !== warm);
      if (warm.version === version) return warm;
      this.rest(warm);
    }
    throw new TrainerGone(
      `This worker no longer has version ${version} of the trainer ${quote(this.definition.name)}.`,
    );
  }

  /** Every new process says which version it is, so none is taken for what an earlier one was. */
  private async start(signal: AbortSignal): Promise<Warm> {
    for (let tries = 1; ; tries++) {
      signal.throwIfAborted();
      this.closing.signal.throwIfAborted();
      const { process, met } = await this.spawn(signal).catch(
        (error: unknown) => {
          signal.throwIfAborted();
          throw this.giveUp(messageOf(error));
        },
      );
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
    for (const each of this.idle) {
      if (each.version !== offer.version) void each.process.end();
    }
    return { process, version: offer.version, size: process.countProcesses() };
  }

  private giveUp(error: string): TrainerGone {
    const files = [
      ...new Set([...this.code.files, ...codeFilesOf(this.definition)]),
    ];
    const { pauseMs } = this.retry;
    this.code = { files, changeTimes: changeTimesOf(files) };
    this.retry = {
      at: performance.now() + pauseMs,
      pauseMs: Math.min(RETRY_MS.most, 2 * pauseMs),
    };
    this.announce({ name: this.definition.name, status: "broken", error });
    return new TrainerGone(error);
  }

  private announce(offer: TrainerOffer): void {
    if (isDeepStrictEqual(offer, this.offer)) return;
    this.offer = offer;
    this.around.onChange(offer);
  }

  private rest(warm: Warm): void {
    const { process, size } = warm;
    this.idle = this.idle.filter((each) => each.process.isAlive);
    if (!process.isAlive) return;
    this.idle.push(warm);
    const end = () => void process.end();
    warm.idleTimer = setTimeout(() => {
      if (process.isAlive && process.countProcesses() > size) end();
      else warm.idleTimer = setTimeout(end, IDLE_MS.alone).unref();
    }, IDLE_MS.withChildren).unref();
  }
}
