import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import type { Options } from "./benchmark.js";
import {
  fitPeer,
  writeForPeer,
  type Holdout,
  type PeerFit,
} from "./holdout.js";
import { benchPath, pinnedPython } from "./peer.js";

/** `seconds` is the time limit for a table, or 0 for none. */
export const AUTO_PEERS = {
  FLAML: { environment: "flaml", preset: "flaml", seconds: 60 },
  "AutoGluon medium": {
    environment: "autogluon",
    preset: "medium_quality",
    seconds: 0,
  },
  "AutoGluon best": {
    environment: "autogluon",
    preset: "best_quality",
    seconds: 180,
  },
};

export type AutoPeer = keyof typeof AUTO_PEERS;

/** Its `seconds` are by the clock, on all of the machine's cores. */
export interface StoredFit extends PeerFit {
  /** Of the rows, the peer's settings and the pinned versions. */
  digest: string;
  machine: string;
}

const STORE = benchPath("stored", "auto-peers.json");

export function describeMachine(): string {
  return `${os.cpus()[0].model}, ${os.availableParallelism()} cores`;
}

async function readStore(): Promise<Partial<Record<string, StoredFit>>> {
  if (!existsSync(STORE)) return {};
  return JSON.parse(await readFile(STORE, "utf8")) as Record<string, StoredFit>;
}

async function digestOf(peer: AutoPeer, file: string): Promise<string> {
  const settings = AUTO_PEERS[peer];
  const pins = benchPath("requirements", `${settings.environment}.txt`);
  const digest = createHash("sha256").update(JSON.stringify(settings));
  for (const each of [pins, file, `${file}.json`]) {
    digest.update(await readFile(each));
  }
  return digest.digest("hex").slice(0, 16);
}

/** A peer's result on a table. The peers take over an hour in all, so their results are kept in the repository. */
export async function fitAutoPeer(
  peer: AutoPeer,
  { name, holdout }: { name: string; holdout: Holdout },
  { folder, rerunsPeers }: Pick<Options, "folder" | "rerunsPeers">,
): Promise<StoredFit> {
  const file = path.join(folder, "columns.f64");
  await writeForPeer(holdout, file);
  const [key, digest] = [`${peer}: ${name}`, await digestOf(peer, file)];
  const stored = (await readStore())[key];
  if (stored?.digest === digest && !rerunsPeers) return stored;

  const { environment, preset, seconds } = AUTO_PEERS[peer];
  const run = { python: pinnedPython(environment), script: "automl.py", file };
  const fit = await fitPeer(holdout, run, preset, String(seconds));
  const made = { ...fit, digest, machine: describeMachine() };
  const all = { ...(await readStore()), [key]: made };
  await mkdir(path.dirname(STORE), { recursive: true });
  await writeFile(STORE, `${JSON.stringify(all, null, 2)}\n`);
  return made;
}
