import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { ROOT, until } from "./processes.js";

const SCRIPTED = path.join(ROOT, "test/fixtures/trainers/scripted.js");

/** A trainers file in `folder`, of trainers that all run scripted.js, and what they have been told since. */
export class ScriptedTrainers {
  constructor(
    public folder,
    trainers,
  ) {
    this.file = path.join(folder, "trainers.yaml");
    this.journal = path.join(folder, "journal");
    const all = trainers.map(({ describe = {}, env, ...trainer }) => ({
      command: [process.execPath, SCRIPTED],
      env: { DESCRIBE: JSON.stringify(describe), ...env },
      // A variable that is passed on is no part of the version.
      passEnv: ["JOURNAL"],
      ...trainer,
    }));
    writeFileSync(this.file, JSON.stringify({ trainers: all }));
    this.env = { GRIDFOLD_TRAINERS: this.file, JOURNAL: this.journal };
  }

  entries() {
    const text = existsSync(this.journal)
      ? readFileSync(this.journal, "utf8")
      : "";
    return text
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }

  /** Returns the function that gives the entries made since. */
  mark() {
    const { length } = this.entries();
    return () => this.entries().slice(length);
  }

  write(name, text = "") {
    writeFileSync(path.join(this.folder, name), text);
  }
}

/** False also for one that has ended and was never reaped, as an orphan in a container may be. Linux only. */
export function isRunning(pid) {
  try {
    return !readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z ");
  } catch {
    return false;
  }
}

export function allEnd(pids) {
  return until(() => !pids.some(isRunning), 30_000);
}

/** Waits until each of the worker's trainers has started, or failed to. Returns them by name. */
export async function offersOf(api, { id }) {
  const own = ({ items }) => items.find((worker) => worker.id === id)?.trainers;
  const fleet = await api.when("/workers", (view) =>
    own(view)?.every(({ status }) => status !== "starting"),
  );
  return Object.fromEntries(own(fleet).map((offer) => [offer.name, offer]));
}
