import { quote, type TrainerOffer } from "@gridfold/spec";
import type { TrainerAccess } from "./calls/call.js";
import type { Definition } from "./definitions.js";
import { Guard } from "./processes/guard.js";
import { Scratch } from "./scratch.js";
import { Trainer, TrainerGone, type Surroundings } from "./trainer.js";

/** All the trainers of one worker. */
export class TrainerSet {
  readonly trainers: Trainer[];
  readonly scratch: Scratch;
  private readonly guard: Guard;

  /** Their files go into a new folder within `parent`. */
  constructor(
    definitions: Definition[],
    parent: string,
    around: Omit<Surroundings, "guard">,
  ) {
    this.scratch = new Scratch(parent);
    const guard = (this.guard = new Guard(this.scratch.folder));
    this.trainers = definitions.map(
      (definition) => new Trainer(definition, { ...around, guard }),
    );
  }

  get offers(): TrainerOffer[] {
    return this.trainers.map(({ offer }) => offer);
  }

  /** Starts those that are new, changed or broken. It does not wait for them. */
  refresh(): void {
    for (const trainer of this.trainers) void trainer.refresh();
  }

  /** The most threads that any of these takes, or undefined unless they are all ready here. */
  threadsFor(wanted: { name: string; version: string }[]): number | undefined {
    let threads = 1;
    for (const { name, version } of wanted) {
      const trainer = this.find(name);
      if (!trainer?.has(version)) return undefined;
      threads = Math.max(threads, trainer.definition.threads);
    }
    return threads;
  }

  /** For one task or prediction. When `signal` aborts, the process that works on it is ended. */
  access(signal: AbortSignal): TrainerAccess {
    return {
      folder: this.scratch.folder,
      call: (call) =>
        this.scratch.keeping(call.request, () => {
          const { name } = call.trainer;
          const trainer = this.find(name);
          if (trainer) return trainer.call(call, signal);
          throw new TrainerGone(`This worker has no trainer ${quote(name)}.`);
        }),
    };
  }

  async close(): Promise<void> {
    await Promise.all(this.trainers.map((trainer) => trainer.close()));
    await this.guard.close();
    await this.scratch.remove().catch(() => undefined);
  }

  private find(name: string): Trainer | undefined {
    return this.trainers.find(({ definition }) => definition.name === name);
  }
}
