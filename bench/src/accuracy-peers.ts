import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import type { Options } from "./benchmark.js";
import { fitPeer, writeForPeer, type Fit, type Holdout } from "./holdout.js";
import { benchPath, findPython, runPeer } from "./peer.js";

export const PEERS = ["XGBoost", "LightGBM", "CatBoost", "sklearn MLP"];

const SCRIPT = "untuned.py";

export interface Peers {
  versions: string;
  /** By each peer's name. A result is `reused` if an earlier run made it. */
  fit(holdout: Holdout): Promise<Map<string, Fit & { reused?: true }>>;
}

/** The untuned peers. Every result is stored, under a hash of all that it depends on. */
export async function openPeers({
  folder,
  reusesPeers,
}: Options): Promise<Peers> {
  const python = findPython("xgboost", "lightgbm", "catboost", "sklearn");
  const versions = await runPeer<string>(python, SCRIPT, ["--versions"]);
  const store = benchPath(".cache", "accuracy");
  await mkdir(store, { recursive: true });
  const file = path.join(folder, "columns.f64");
  const scripts = [SCRIPT, "holdout.py"].map((each) =>
    benchPath("peers", each),
  );

  const fit: Peers["fit"] = async (holdout) => {
    await writeForPeer(holdout, file);
    const digest = createHash("sha256").update(versions);
    for (const each of [...scripts, file, `${file}.json`]) {
      digest.update(await readFile(each));
    }
    const stored = path.join(store, `${digest.digest("hex")}.json`);
    if (reusesPeers && existsSync(stored)) {
      const fits = JSON.parse(await readFile(stored, "utf8")) as [
        string,
        Fit,
      ][];
      return new Map(
        fits.map(([name, each]) => [name, { ...each, reused: true }]),
      );
    }
    const fits = new Map<string, Fit>();
    for (const name of PEERS) {
      fits.set(
        name,
        await fitPeer(holdout, { python, script: SCRIPT, file }, name),
      );
    }
    await writeFile(stored, JSON.stringify([...fits]));
    return fits;
  };
  return { versions, fit };
}
