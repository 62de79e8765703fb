import { spawn, type ChildProcess } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

/** Keeps a reaper running, and tells it which trainers there are. */
export class Guard {
  private readonly mark = randomBytes(8).toString("hex");
  private readonly leaders = new Set<number>();
  /** Not within the data folder, since the path of a socket in it must be short. */
  private readonly temporary = path.join(os.tmpdir(), `gridfold-${this.mark}`);
  private marks = 0;
  private reaper: ChildProcess | undefined;

  constructor(private readonly folder: string) {}

  /** For a trainer that is about to start: what the reaper knows it by, and a temporary folder of its own. */
  admit(): { mark: string; temporary: string } {
    this.tell();
    const number = this.marks++;
    const temporary = path.join(this.temporary, `${number}`);
    mkdirSync(temporary, { recursive: true, mode: 0o700 });
    return { mark: `${this.mark}-${number}.`, temporary };
  }

  watch(pid: number): void {
    this.leaders.add(pid);
    this.tell();
  }

  forget(pid: number): void {
    this.leaders.delete(pid);
    if (this.reaper) this.tell();
  }

  async close(): Promise<void> {
    const { reaper } = this;
    this.reaper = undefined;
    reaper?.stdin?.end();
    if (reaper) await once(reaper, "exit").catch(() => undefined);
  }

  private tell(): void {
    this.reaper ??= this.start();
    this.reaper.stdin?.write(`${JSON.stringify([...this.leaders])}\n`);
  }

  private start(): ChildProcess {
    const entry = fileURLToPath(new URL("./reaper.js", import.meta.url));
    const reaper = spawn(
      process.execPath,
      [entry, this.mark, this.folder, this.temporary],
      {
        stdio: ["pipe", "ignore", "ignore"],
        // A signal to the worker's whole group must not take it along.
        detached: true,
        windowsHide: true,
        env: { PATH: process.env.PATH },
      },
    );
    const drop = () => {
      if (this.reaper === reaper) this.reaper = undefined;
    };
    reaper.stdin?.on("error", drop);
    return reaper.on("error", drop).on("exit", drop);
  }
}
