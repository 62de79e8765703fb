import { allRowsCostOf } from "@gridfold/learn";
import type { Transaction } from "../database.js";
import type { Task } from "../generated/client.js";
import { findBestModel } from "../models/best-model.js";
import { queueOf } from "../trainers/routes.js";
import { hasPending } from "./release-winner.js";
import type { StoredExperiment } from "./stored-experiment.js";

async function areWinnersScored(
  tx: Transaction,
  { id, config }: StoredExperiment,
): Promise<boolean> {
  const unfinished = await tx.task.count({
    where: {
      experimentId: id,
      kind: { in: ["refit", "ensemble"] },
      status: { in: ["blocked", "pending", "running"] },
    },
  });
  if (unfinished > 0) return false;
  // After a retry, an entry that has a winner may be scoring candidates again.
  for (const entry of config.models.keys()) {
    if (await hasPending(tx, id, entry)) return false;
  }
  return true;
}

/**
 * Once every winner has been scored, releases the task that fits the best one on all rows, or fails
 * it if there is none. After a retry the best may be another, and the task is then done again.
 */
export async function releaseBest(
  tx: Transaction,
  experiment: StoredExperiment,
): Promise<Task[]> {
  const {
    id: experimentId,
    plan: { shape },
  } = experiment;
  if (shape?.allRows === undefined) return [];
  const where = { experimentId, entry: null, kind: "refitAll" } as const;
  const best = await findBestModel(tx, experimentId);
  const candidates = best ? [best.index] : [];
  const overtaken = await tx.task.updateMany({
    where: {
      ...where,
      candidates: { isEmpty: false },
      NOT: { candidates: { equals: candidates } },
    },
    data: { status: "blocked", candidates: [], error: null },
  });
  if (overtaken.count > 0) {
    await tx.model.deleteMany({ where: { experimentId, onAllRows: true } });
  }
  if (!(await areWinnersScored(tx, experiment))) return [];
  const released = await tx.task.updateManyAndReturn({
    where: { ...where, status: "blocked" },
    data: best
      ? {
          status: "pending",
          candidates,
          cost: allRowsCostOf(best, shape),
          queue: queueOf(experiment, [best.entry]),
        }
      : {
          status: "failed",
          error: "No entry has a winner, so there is no best model.",
        },
  });
  return best ? released : [];
}
