import { isDeepStrictEqual } from "node:util";
import { findEnsemble } from "@gridfold/learn";
import type { Transaction } from "../database.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";
import type { Task } from "../generated/client.js";
import { areMembersBusy, findMembers } from "./members.js";

async function explainNoMembers(
  tx: Transaction,
  { id: experimentId, config }: StoredExperiment,
  entry: number,
): Promise<string> {
  const first = await tx.candidate.findFirst({
    where: { experimentId, entry: { not: entry }, error: { not: null } },
    orderBy: { index: "asc" },
  });
  const cause = first && ` ${config.models[first.entry]?.name}: ${first.error}`;
  return `No other entry has a winner, so there is nothing to combine.${cause ?? ""}`;
}

/** Takes back an earlier ensemble's scores and model. Returns its candidate's index. */
async function reopen(
  tx: Transaction,
  experimentId: string,
  entry: number,
  error: string | null,
): Promise<number[]> {
  const reopened = await tx.candidate.updateManyAndReturn({
    where: { experimentId, entry },
    data: {
      status: error === null ? "pending" : "failed",
      error,
      mean: null,
      std: null,
      loss: null,
      folds: [],
      finishedAt: null,
    },
  });
  const indices = reopened.map(({ index }) => index);
  await tx.foldScore.deleteMany({
    where: { experimentId, candidateIndex: { in: indices } },
  });
  await tx.model.deleteMany({ where: { experimentId, entry } });
  return indices;
}

/**
 * Once the other entries are done, releases the task that combines their winners, or fails it if there
 * are none. After a retry there may be other members, and the task is then done again.
 */
export async function releaseEnsemble(
  tx: Transaction,
  experiment: StoredExperiment,
): Promise<Task[]> {
  const { id: experimentId, config } = experiment;
  const entry = findEnsemble(config.models)?.entry;
  if (entry === undefined || (await areMembersBusy(tx, experimentId))) {
    return [];
  }
  // A completed experiment may have let go of its fits.
  const task = await tx.task.findFirst({
    where: {
      experimentId,
      entry,
      kind: "ensemble",
      experiment: { status: { not: "completed" } },
    },
  });
  if (!task) return [];
  const members = (await findMembers(tx, experiment)).map(({ index }) => index);
  const isSame = isDeepStrictEqual(task.candidates.slice(1), members);
  if (isSame && task.status !== "blocked") return [];

  const error =
    members.length > 0 ? null : await explainNoMembers(tx, experiment, entry);
  const own = await reopen(tx, experimentId, entry, error);
  const released = await tx.task.updateManyAndReturn({
    where: { id: task.id },
    data: {
      status: error === null ? "pending" : "failed",
      error,
      candidates: [...own, ...members],
    },
  });
  return error === null ? released : [];
}
