import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { rm, writeFile } from "node:fs/promises";
import { setImmediate } from "node:timers/promises";
import { codeOf, limits, messageOf, quote } from "@gridfold/spec";
import { commandOf, type Definition } from "../definitions.js";
import { newTag, spellRequest, type Request } from "../protocol.js";
import { environmentOf } from "./environment.js";
import {
  bytesInUse,
  endFamily,
  MARK_VARIABLE,
  membersOf,
  type Family,
} from "./family.js";
import type { Guard } from "./guard.js";
import { cleanText, Output } from "./output.js";

const MIB = 2 ** 20;
const MEMORY_CHECK_MS = 400;
const ERROR_CHARACTERS = 1000;

export interface Allowance {
  seconds: number;
  bytes: number;
  /** What to say when the time is up. */
  cure: string;
}

/** A fault goes on from "The trainer". With `hasDied`, the cause may have been outside the trainer. */
type End =
  { answer: Record<string, unknown> } | { fault: string; hasDied?: true };

export type Exchange = End & { log: string };

function readAnswer(line: string): End | undefined {
  let answer: unknown;
  try {
    answer = JSON.parse(line);
  } catch {
    return undefined;
  }
  // R writes an empty list as [].
  const isObject = Array.isArray(answer)
    ? !answer.length
    : answer instanceof Object;
  if (!isObject) return undefined;
  const { error = null } = answer as { error?: unknown };
  if (error === null) return { answer: answer as Record<string, unknown> };
  const said = typeof error === "string" ? error : JSON.stringify(error);
  // On one line, so that only the log follows it.
  const reason = cleanText(said.slice(0, ERROR_CHARACTERS)).replace(
    /\s+/g,
    " ",
  );
  return { fault: `failed: ${reason}` };
}

function describeExit(code: number | null, signal: string | null): string {
  if (signal === null) return `exited with code ${code} before it answered.`;
  return signal === "SIGKILL"
    ? "was ended by SIGKILL, as happens when the system is out of memory."
    : `was ended by ${signal}.`;
}

/** One process of a trainer, with all that it starts. It takes one request at a time. */
export class TrainerProcess {
  readonly startedAt = Date.now();
  readonly ended: Promise<End>;
  isAlive = true;
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly family: Family;
  private output = new Output(newTag());
  private settle: ((end: End) => void) | undefined;

  constructor(definition: Definition, guard: Guard) {
    const [program, ...args] = commandOf(definition);
    const { mark, temporary } = guard.admit();
    const child = spawn(program, args, {
      cwd: definition.folder,
      env: { ...environmentOf(definition, temporary), [MARK_VARIABLE]: mark },
      detached: true,
      windowsHide: true,
    });
    const { pid } = child;
    this.child = child;
    this.family = { leaders: pid ? [pid] : [], mark };
    this.ended = new Promise<End>((resolve) => {
      child.on("error", (error) => {
        const reason =
          codeOf(error) === "ENOENT"
            ? "there is no such program"
            : messageOf(error);
        resolve({ fault: `cannot run ${program}: ${reason}.` });
      });
      // Its pipes stay open for as long as any child of its own holds them.
      child.on("exit", (code, signal) =>
        resolve({ fault: describeExit(code, signal), hasDied: true }),
      );
    }).then(async (end) => {
      this.kill();
      if (pid) guard.forget(pid);
      // What it printed last is still in the pipes.
      await setImmediate();
      await setImmediate();
      for (const pipe of child.stdio ?? []) pipe?.destroy();
      this.settle?.(end);
      await rm(temporary, { recursive: true, force: true }).catch(
        () => undefined,
      );
      return end;
    });
    if (pid) this.attend(pid, guard);
  }

  countProcesses(): number {
    return membersOf(this.family).length;
  }

  async end(): Promise<void> {
    this.kill();
    await this.ended;
  }

  /** It rejects only if `signal` aborts, which ends the process. */
  async ask(
    request: Request,
    { seconds, bytes, cure }: Allowance,
    signal?: AbortSignal,
  ): Promise<Exchange> {
    signal?.throwIfAborted();
    const tag = newTag();
    const output = (this.output = new Output(tag));
    const answered = new Promise<End>((resolve) => (this.settle = resolve));
    const cancel = () => this.fail("was stopped.");
    const timer = setTimeout(
      () => this.fail(`did not answer within ${seconds} s. ${cure}`),
      1000 * seconds,
    );
    const checks = setInterval(() => this.checkMemory(bytes), MEMORY_CHECK_MS);
    signal?.addEventListener("abort", cancel);
    if (this.isAlive) {
      this.child.stdin?.write(`${spellRequest(request, tag)}\n`);
    }
    const end = await (this.isAlive ? answered : this.ended);
    clearTimeout(timer);
    clearInterval(checks);
    signal?.removeEventListener("abort", cancel);
    // Standard error may be read a moment after the answer that it preceded.
    await (this.isAlive ? setImmediate() : this.ended);
    signal?.throwIfAborted();
    return { ...end, log: output.log };
  }

  private attend(pid: number, guard: Guard): void {
    guard.watch(pid);
    // If memory runs out, Linux should end a trainer and not its worker.
    writeFile(`/proc/${pid}/oom_score_adj`, "1000").catch(() => undefined);
    const { stdin, stdout, stderr } = this.child;
    stdin.on("error", () => undefined);
    stderr.setEncoding("utf8").on("data", (text: string) => {
      this.output.addToLog(text);
      this.checkOutput();
    });
    stdout.setEncoding("utf8").on("data", (text: string) => {
      const line = this.output.findAnswer(text);
      this.checkOutput();
      if (line === undefined) return;
      const end = readAnswer(line);
      if (end) this.settle?.(end);
      else this.fail(`answered ${quote(line)}, which is not a JSON object.`);
    });
  }

  private checkOutput(): void {
    if (this.output.bytes <= limits.trainerOutputBytes) return;
    const most = limits.trainerOutputBytes / MIB;
    this.fail(`printed more than ${most} MiB for one request.`);
  }

  private checkMemory(most: number): void {
    if (bytesInUse(this.family) <= most) return;
    this.fail(
      `ran out of memory at ${Math.round(most / MIB)} MB. Its \`memoryMb\` sets that limit.`,
    );
  }

  private fail(fault: string): void {
    this.settle?.({ fault });
    if (this.isAlive) this.kill();
  }

  private kill(): void {
    // Once it has been reaped, its id may become another's.
    if (!this.isAlive) return;
    this.isAlive = false;
    endFamily(this.family);
  }
}
