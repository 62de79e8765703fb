import pLimit from "p-limit";
import { Artifacts } from "./artifacts.js";
import { candidateRuns } from "./candidate-runs.js";
import type { MlflowConnection } from "./connection.js";
import { parentRun } from "./parent-run.js";
import type { Results } from "./results.js";
import type { StoredRun } from "./stored-run.js";
import { openExperiment, Tracking } from "./tracking.js";
import { updateRun } from "./update-run.js";
import { fitRun, TAGS, type WantedRun } from "./wanted-run.js";

/** Enough to hide a network's delay. More would only queue for the lock of a SQLite store. */
const CONCURRENCY = 4;

export interface Sent {
  experimentId: string;
  /** The parent's. */
  runId: string;
  runs: Record<"created" | "updated" | "unchanged" | "deleted", number>;
  /** Why some files were not sent. */
  filesFailure: string | undefined;
}

/** The first failure stops those that have not begun. */
async function forEach<Item>(
  items: Item[],
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const limit = pLimit(CONCURRENCY);
  await limit.map(items, work).finally(() => limit.clearQueue());
}

/** By fingerprint, the stored runs that can stay. Of twins, that is one that was written to its end. */
function matchRuns(
  stored: StoredRun[],
  wanted: WantedRun[],
): Map<string, StoredRun> {
  const fingerprints = new Set(wanted.map(({ fingerprint }) => fingerprint));
  const matches = new Map<string, StoredRun>();
  for (const run of stored) {
    const fingerprint = run.tags.get(TAGS.fingerprint) ?? "";
    const isOpen =
      (matches.get(fingerprint)?.status ?? "RUNNING") === "RUNNING";
    if (fingerprints.has(fingerprint) && isOpen) matches.set(fingerprint, run);
  }
  return matches;
}

/**
 * Makes an MLflow experiment show these results. It keeps no record of its own: it reads what the server has, and
 * sends the difference. So a first export, a repeat and the rest of an interrupted one are all the same work.
 */
export async function sendResults(
  connection: MlflowConnection,
  name: string,
  results: Results,
  onProgress: (done: number, total: number) => void,
): Promise<Sent> {
  const { id } = results.experiment;
  const parent = fitRun(id, parentRun(results));
  const children = candidateRuns(results).map((run) => fitRun(id, run));
  const experimentId = await openExperiment(connection, name);
  const tracking = new Tracking(connection, experimentId, id);
  const artifacts = new Artifacts(connection);
  const runs = { created: 0, updated: 0, unchanged: 0, deleted: 0 };
  const stored = await tracking.listRuns();
  const matches = matchRuns(stored, [parent, ...children]);
  const kept = new Set([...matches.values()].map((run) => run.id));

  const deleteOthers = async (all: StoredRun[]) => {
    const others = all.filter((run) => !kept.has(run.id));
    await forEach(others, (run) => tracking.deleteRun(run));
    runs.deleted += others.length;
  };
  const open = async (wanted: WantedRun) =>
    matches.get(wanted.fingerprint) ?? tracking.createRun(wanted);
  const complete = async (wanted: WantedRun, run: StoredRun) => {
    const hasChanged = await updateRun(tracking, artifacts, wanted, run);
    if (!kept.has(run.id)) runs.created += 1;
    else runs[hasChanged ? "updated" : "unchanged"] += 1;
    kept.add(run.id);
    onProgress(
      runs.created + runs.updated + runs.unchanged,
      children.length + 1,
    );
  };

  // Deleting comes first, so that an interruption never leaves a candidate with two runs.
  await deleteOthers(stored);
  const top = await open(parent);
  await forEach(children, async (child) => {
    child.tags.set("mlflow.parentRunId", top.id);
    await complete(child, await open(child));
  });
  // A new parent shows as running until all its children are there.
  await complete(parent, top);
  // A gateway may give up on a request that the server goes on to carry out.
  if (connection.hasRetried) await deleteOthers(await tracking.listRuns());
  return { experimentId, runId: top.id, runs, filesFailure: artifacts.failure };
}
