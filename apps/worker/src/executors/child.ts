import { spawn, type ChildProcess } from "node:child_process";
import type { Duplex } from "node:stream";
import { finishesWithin } from "@gridfold/scheduler/process";
import { messageOf } from "@gridfold/spec";

const KEPT_CHARACTERS = 2000;
/** A pipe breaks a moment before its process is seen to end. */
const GRACE_MS = 1000;

export type Command = [program: string, ...args: string[]];

/** Any program that talks on file descriptor 3. It knows nothing of what is said there. */
export class Child {
  /** Resolves, once the process is gone, with how it ended: "exited with code 1". */
  readonly ended: Promise<string>;
  readonly pipe: Duplex;
  private readonly process: ChildProcess;
  private lastOutput = "";

  private constructor([program, ...args]: Command) {
    // The worker's own stderr is for JSON lines.
    this.process = spawn(program, args, {
      stdio: ["ignore", "ignore", "pipe", "pipe"],
    });
    this.ended = new Promise((resolve) => {
      this.process.on("error", (error) => resolve(messageOf(error)));
      this.process.on("close", (code, signal) =>
        resolve(this.describeEnd(code, signal)),
      );
    });
    this.pipe = this.process.stdio?.[3] as Duplex;
    // A process has not closed while its pipe holds anything unread.
    this.process.on("exit", () => this.pipe.destroy());
    this.process.stderr?.setEncoding("utf8").on("data", (text: string) => {
      this.lastOutput = (this.lastOutput + text).slice(-KEPT_CHARACTERS);
    });
  }

  static async start(command: Command): Promise<Child> {
    const child = new Child(command);
    if (child.process.pid === undefined) throw new Error(await child.ended);
    return child;
  }

  async kill(): Promise<void> {
    this.process.kill("SIGKILL");
    await this.ended;
  }

  /** For when the pipe has failed. Ends the process if it has not ended, and says what happened. */
  async explainBreak(error: unknown): Promise<string> {
    if (await finishesWithin(GRACE_MS, this.ended)) return this.ended;
    await this.kill();
    return `stopped answering: ${messageOf(error)}`;
  }

  private describeEnd(code: number | null, signal: string | null): string {
    const output = this.lastOutput.trim();
    return [
      signal ? `was ended by ${signal}` : `exited with code ${code}`,
      signal === "SIGKILL"
        ? ", as happens when the system is out of memory"
        : "",
      output && `. Its last output: ${output}`,
    ].join("");
  }
}
