import { link, mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isAlive } from "@gridfold/scheduler/process";
import { codeOf } from "@gridfold/spec";
import { send } from "../client/http.js";

/** A process that has claimed a folder this long ago and serves nothing is not a stack. */
const STARTUP_MS = 60_000;

/** What stack.json says of the stack that owns a data folder. */
interface Claim {
  pid: number;
  since: number;
  url?: string;
  databaseUrl?: string;
  redisUrl?: string;
  /** That of its worker. */
  trainersFile?: string;
}

export type RunningStack = Claim & { url: string; databaseUrl: string };

function fileOf(dataDir: string): string {
  return path.join(dataDir, "stack.json");
}

async function readClaim(dataDir: string): Promise<Claim | undefined> {
  try {
    return JSON.parse(await readFile(fileOf(dataDir), "utf8")) as Claim;
  } catch (error) {
    if (codeOf(error) === "ENOENT" || error instanceof SyntaxError) {
      return undefined;
    }
    throw error;
  }
}

/** The file holds the database's password, and appears whole or not at all. */
async function writeClaim(
  dataDir: string,
  claim: Claim,
  place: typeof link,
): Promise<void> {
  const draft = `${fileOf(dataDir)}.${process.pid}`;
  await writeFile(draft, JSON.stringify(claim), { mode: 0o600 });
  await place(draft, fileOf(dataDir)).finally(() => rm(draft, { force: true }));
}

/** The stack that serves this folder. One that is starting or stopping is waited for. */
export async function findStack(
  dataDir: string,
): Promise<RunningStack | undefined> {
  for (;;) {
    const claim = await readClaim(dataDir);
    if (!claim || claim.pid === process.pid || !isAlive(claim.pid)) {
      return undefined;
    }
    const { url, databaseUrl } = claim;
    if (url && databaseUrl) {
      // A killed stack's process id may have gone to another program, so ask the stack itself.
      const answer = await send(`${url}/healthz`, { method: "GET" }).catch(
        () => undefined,
      );
      if (answer) return { ...claim, url, databaseUrl };
      if ((await readClaim(dataDir))?.since === claim.since) return undefined;
    } else if (Date.now() - claim.since > STARTUP_MS) {
      return undefined;
    }
    await sleep(100);
  }
}

/** Makes this process the folder's owner, or else returns the stack that is. */
export async function claimFolder(
  dataDir: string,
): Promise<RunningStack | undefined> {
  await mkdir(dataDir, { recursive: true });
  for (;;) {
    try {
      await writeClaim(dataDir, { pid: process.pid, since: Date.now() }, link);
      return undefined;
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
    }
    const stale = await readClaim(dataDir);
    const owner = await findStack(dataDir);
    if (owner) return owner;
    if ((await readClaim(dataDir))?.since === stale?.since) {
      await releaseFolder(dataDir);
    }
  }
}

/** With addresses, says that the stack is serving. Without, that it is about to stop. */
export function announce(
  dataDir: string,
  addresses: Omit<Claim, "pid" | "since"> = {},
): Promise<void> {
  return writeClaim(
    dataDir,
    { pid: process.pid, since: Date.now(), ...addresses },
    rename,
  );
}

/** For a step of the start that may outlast a claim, as Postgres' recovery or a migration can. */
export async function keepingClaim<Result>(
  dataDir: string,
  step: Promise<Result>,
): Promise<Result> {
  let renewed: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    renewed = announce(dataDir).catch(() => undefined);
  }, STARTUP_MS / 4);
  return step.finally(() => {
    clearInterval(timer);
    return renewed;
  });
}

export function releaseFolder(dataDir: string): Promise<void> {
  return rm(fileOf(dataDir), { force: true });
}
