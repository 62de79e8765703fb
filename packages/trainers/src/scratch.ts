import { randomBytes } from "node:crypto";
import { mkdir, readdir, rm, stat, utimes } from "node:fs/promises";
import path from "node:path";
import type { WorkRequest } from "./protocol.js";

const UNUSED_MS = 120_000;
/** A worker that lives touches its folder far more often. */
const ABANDONED_MS = 3_600_000;

async function removeOlder(
  folder: string,
  ageMs: number,
  isKept: (file: string) => boolean,
): Promise<void> {
  for (const name of await readdir(folder)) {
    const file = path.join(folder, name);
    const stats = await stat(file).catch(() => undefined);
    if (stats && stats.mtimeMs < Date.now() - ageMs && !isKept(file)) {
      await rm(file, { recursive: true, force: true });
    }
  }
}

/** The folder of the rows and models that one worker's trainers read. Whoever uses a file touches it. */
export class Scratch {
  readonly folder: string;
  private readonly underWay = new Set<WorkRequest>();

  constructor(private readonly parent: string) {
    this.folder = path.join(parent, randomBytes(8).toString("hex"));
  }

  /** Keeps a request's files for as long as `work` takes. */
  async keeping<Result>(
    request: WorkRequest,
    work: () => Promise<Result>,
  ): Promise<Result> {
    this.underWay.add(request);
    try {
      return await work();
    } finally {
      this.underWay.delete(request);
    }
  }

  async sweep(): Promise<void> {
    const now = new Date();
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    await utimes(this.folder, now, now);
    for (const file of this.filesInUse()) {
      await utimes(file, now, now).catch(() => undefined);
    }
    await removeOlder(this.folder, UNUSED_MS, (file) =>
      this.filesInUse().includes(file),
    );
    await removeOlder(this.parent, ABANDONED_MS, () => false);
  }

  remove(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true });
  }

  private filesInUse(): string[] {
    return [...this.underWay]
      .flatMap(({ fit, load, save, predict }) => [
        fit?.features,
        fit?.targets,
        load,
        save,
        predict?.features,
        predict?.output,
      ])
      .filter((file) => file !== undefined);
  }
}
