import { mkdir, mkdtemp, readdir, rm, stat } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { isAlive } from "@gridfold/scheduler";
import { MS_PER_DAY } from "@gridfold/spec";

// Each upload has a folder in the data folder, called after the process that owns it.

const ABANDONED_MS = 2 * MS_PER_DAY;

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
  // A container that is made anew has another host name. Only its age tells that a folder's owner is gone.
  const hosts = path.dirname(rootOf(dataDir));
  for (const host of await readdir(hosts).catch(() => [])) {
    const folder = path.join(hosts, host);
    const info = await stat(folder).catch(() => undefined);
    if (
      host !== os.hostname() &&
      info &&
      Date.now() - info.mtimeMs > ABANDONED_MS
    ) {
      await removeScratch(folder);
    }
  }
}
