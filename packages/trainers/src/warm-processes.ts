import type { TrainerProcess } from "./processes/trainer-process.js";

/** A process that has started others since it described itself is ended sooner, so that those do not linger. */
const IDLE_MS = { withChildren: 5000, alone: 300_000 };

export interface Warm {
  process: TrainerProcess;
  version: string;
  /** How many processes it had when it described itself. */
  size: number;
}

/** A trainer's processes that wait for work. */
export class WarmProcesses {
  private readonly timers = new Map<Warm, NodeJS.Timeout>();

  add(warm: Warm): void {
    const { process, size } = warm;
    if (!process.isAlive) return;
    const after = (ms: number, then: () => void) =>
      this.timers.set(warm, setTimeout(then, ms).unref());
    after(IDLE_MS.withChildren, () => {
      if (!process.isAlive || process.countProcesses() > size) this.end(warm);
      else after(IDLE_MS.alone, () => this.end(warm));
    });
  }

  /** The last that worked, so that those which are not needed grow old. */
  take(version: string): Warm | undefined {
    const warm = [...this.timers.keys()].findLast(
      (each) => each.version === version && each.process.isAlive,
    );
    if (warm) this.remove(warm);
    return warm;
  }

  endAllBut(version?: string): void {
    for (const warm of this.timers.keys()) {
      if (warm.version !== version) this.end(warm);
    }
  }

  private remove(warm: Warm): void {
    clearTimeout(this.timers.get(warm));
    this.timers.delete(warm);
  }

  private end(warm: Warm): void {
    this.remove(warm);
    void warm.process.end();
  }
}
