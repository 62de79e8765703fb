import { findEnsemble } from "@gridfold/learn";
import type { Transaction } from "../database.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";
import { findFitted } from "./fits.js";

/** The winners that have all that an ensemble needs of them. */
export async function findMembers(
  tx: Transaction,
  experiment: StoredExperiment,
): Promise<{ index: number; entry: number }[]> {
  const { id, config } = experiment;
  const ensemble = findEnsemble(config.models);
  if (!ensemble) return [];
  const winners = await tx.$queryRaw<
    { index: number; entry: number; hasModel: boolean }[]
  >`
    SELECT index, entry,
           EXISTS (SELECT FROM models WHERE experiment_id = ${id} AND candidate_index = winner.index) AS "hasModel"
    FROM (
      SELECT DISTINCT ON (entry) index, entry FROM candidates
      WHERE experiment_id = ${id} AND loss IS NOT NULL AND entry <> ${ensemble.entry} ORDER BY entry, loss, index
    ) winner`;
  const fitted = await findFitted(tx, experiment);
  return winners.filter(
    ({ index, hasModel }) =>
      fitted.has(index) && (hasModel || ensemble.foldModels),
  );
}

/** Whether any task is left that scores or fits a member. */
export async function areMembersBusy(
  tx: Transaction,
  experimentId: string,
): Promise<boolean> {
  const task = await tx.task.findFirst({
    where: {
      experimentId,
      kind: { in: ["score", "member", "refit"] },
      status: { in: ["blocked", "pending", "running"] },
    },
    select: { id: true },
  });
  return task !== null;
}
