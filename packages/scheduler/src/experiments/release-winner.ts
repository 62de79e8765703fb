import { findEnsemble, refitCostOf } from "@gridfold/learn";
import type { Candidate, ModelTypeName } from "@gridfold/spec";
import { fromJson, type Transaction } from "../database.js";
import { findFitted, reuseFits } from "../ensembles/fits.js";
import type { Task } from "../generated/client.js";
import { OWED } from "../tasks/status.js";
import type { StoredExperiment } from "./stored-experiment.js";

export async function hasPending(
  tx: Transaction,
  experimentId: string,
  entry: number,
): Promise<boolean> {
  // Pending sorts first. Asked for any pending one, Postgres would scan the table until it met one.
  const [first] = await tx.$queryRaw<{ isPending: boolean }[]>`
    SELECT status = 'pending' AS "isPending" FROM candidates
    WHERE experiment_id = ${experimentId} AND entry = ${entry} ORDER BY status LIMIT 1`;
  return first?.isPending ?? false;
}

/** Ends the member tasks among these if the cache has the winner's fits. Returns the others. */
async function withoutReused(
  tx: Transaction,
  experiment: StoredExperiment,
  winner: Candidate,
  tasks: Task[],
): Promise<Task[]> {
  const members = tasks.filter(({ kind }) => kind === "member");
  if (members.length === 0) return tasks;
  await reuseFits(tx, experiment, [winner]);
  if (!(await findFitted(tx, experiment)).has(winner.index)) return tasks;
  await tx.task.updateMany({
    where: { id: { in: members.map(({ id }) => id) } },
    data: { status: "completed", cost: 0 },
  });
  return tasks.filter(({ kind }) => kind !== "member");
}

/**
 * Releases the tasks that wait for an entry's winner, or fails them if it has none. After a retry
 * the winner may be another, and what was done with the old one is then done again.
 */
export async function releaseWinner(
  tx: Transaction,
  experiment: StoredExperiment,
  entry: number,
): Promise<Task[]> {
  const { id: experimentId, config, plan } = experiment;
  if (entry === findEnsemble(config.models)?.entry) return [];
  const where = { experimentId, entry };
  const best = await tx.candidate.findFirstOrThrow({
    where,
    select: { index: true, type: true, params: true, loss: true, error: true },
    orderBy: [
      { loss: { sort: "asc", nulls: "last" } },
      { status: "asc" },
      { index: "asc" },
    ],
  });
  if (best.loss === null) {
    await tx.task.updateMany({
      where: { ...where, status: "blocked" },
      data: {
        status: "failed",
        error: `No candidate has a score, so there is no winner. ${best.error}`,
      },
    });
    return [];
  }
  await tx.model.deleteMany({
    where: { ...where, candidateIndex: { not: best.index } },
  });
  const released = await tx.task.updateManyAndReturn({
    where: {
      ...where,
      OR: [
        // One that is split waits for its parts instead.
        { status: "blocked", parts: { none: { status: OWED } } },
        { NOT: { candidates: { equals: [best.index] } } },
      ],
    },
    data: { status: "pending", candidates: [best.index], error: null },
  });

  const winner: Candidate = {
    index: best.index,
    entry,
    type: best.type as ModelTypeName,
    params: fromJson(best.params),
  };

  // Whether a refit is split, or may overtake, depends on a cost that was a guess until now.
  const refit = released.find(({ kind }) => kind === "refit");
  if (refit && plan.shape) {
    const cost = refitCostOf(winner, plan.shape);
    if (cost !== refit.cost) {
      await tx.task.updateMany({
        where: { id: refit.id, parts: { none: {} } },
        data: { cost },
      });
    }
  }
  return withoutReused(tx, experiment, winner, released);
}
