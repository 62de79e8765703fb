import type { Transaction } from "../database.js";
import { findMembers } from "../ensembles/members.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";
import { isPortfolio } from "./time-budget.js";

const REASON = "The search's time ran out before it was finished.";

export async function noteCutShort(tx: Transaction, id: string): Promise<void> {
  await tx.experiment.updateMany({
    where: { id },
    data: { ranOutOfTime: true },
  });
}

/** If the ensemble has a member already, it is made of what is there. */
async function dropLateMembers(
  tx: Transaction,
  experiment: StoredExperiment,
): Promise<void> {
  const { id } = experiment;
  const kept = (await findMembers(tx, experiment)).map(({ entry }) => entry);
  if (kept.length === 0) return;
  const cancelled = await tx.$executeRaw`
    UPDATE candidates SET status = 'cancelled', error = ${REASON}
    WHERE experiment_id = ${id} AND status = 'pending' AND type <> 'ensemble'`;
  const dropped = await tx.$executeRaw`
    DELETE FROM tasks
    WHERE experiment_id = ${id} AND counts AND status IN ('blocked', 'pending', 'running') AND kind <> 'ensemble'
      AND NOT (kind = 'forecast' AND entry = ANY(${kept}::int[]))`;
  if (cancelled + dropped > 0) await noteCutShort(tx, id);
}

/**
 * Once the time budget has run out, cancels the unfinished candidates of each entry that has
 * something as good to choose from, and removes their tasks. Returns whether it has run out.
 */
export async function dropLateWork(
  tx: Transaction,
  experiment: StoredExperiment,
): Promise<boolean> {
  const { id, config } = experiment;
  if (config.search.maxSeconds === undefined) return false;
  const late =
    await tx.$executeRaw`SELECT FROM experiments WHERE id = ${id} AND deadline_at < now()`;
  if (late === 0) return false;
  if (isPortfolio(experiment)) await dropLateMembers(tx, experiment);
  const dropped = await tx.$executeRaw`
    UPDATE candidates c SET status = 'cancelled', error = ${REASON}
    FROM (
      SELECT entry, bool_or(status = 'completed') AS has_full, bool_or(mean IS NOT NULL OR round > 0) AS has_any
      FROM candidates WHERE experiment_id = ${id} GROUP BY entry
    ) e
    WHERE c.experiment_id = ${id} AND c.entry = e.entry AND c.status = 'pending'
      AND CASE WHEN c.share IS NULL THEN e.has_full ELSE e.has_any END`;
  if (dropped > 0) {
    await noteCutShort(tx, id);
    // A failed candidate keeps its other folds, which a retry will need.
    await tx.$executeRaw`
      DELETE FROM tasks t
      WHERE experiment_id = ${id} AND kind = 'score' AND status IN ('blocked', 'pending', 'running')
        AND NOT EXISTS (
        SELECT FROM candidates WHERE experiment_id = ${id} AND index = ANY(t.candidates)
          AND status IN ('pending', 'failed'))`;
  }
  return true;
}
