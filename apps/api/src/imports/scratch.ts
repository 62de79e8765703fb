import { mkdir, mkdtemp, readdir, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { isAlive } from "@gridfold/scheduler";

// Each upload has a folder in the data folder, called after the process that owns it.

function rootOf(dataDir: string): string {
  return path.join(dataDir, "imports", os.hostname());
}

export async function makeScratch(dataDir: string): Promise<string> {
  await mkdir(rootOf(dataDir), { recursive: true, mode: 0o700 });
  return mkdtemp(path.join(rootOf(dataDir), `${process.pid}-`));
}

export function removeScratch(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true, maxRetries: 5 });
}

/** At start-up, removes what killed processes left. In a container, one had this process's id. */
export async function sweepScratch(dataDir: string): Promise<void> {
  for (const name of await readdir(rootOf(dataDir)).catch(() => [])) {
    const pid = parseInt(name);
    if (pid === process.pid || !isAlive(pid)) {
      await removeScratch(path.join(rootOf(dataDir), name));
    }
  }
}
