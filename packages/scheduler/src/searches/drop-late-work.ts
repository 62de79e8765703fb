import type { Transaction } from "../database.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";

const REASON = "The search's time ran out before it was finished.";

export async function noteCutShort(tx: Transaction, id: string): Promise<void> {
  await tx.experiment.updateMany({
    where: { id },
    data: { ranOutOfTime: true },
  });
}

/**
 * Once the time budget has run out, cancels the unfinished candidates of each entry that has
 * something as good to choose from, and removes their tasks. Returns whether it has run out.
 */
export async function dropLateWork(
  tx: Transaction,
  { id, config }: StoredExperiment,
): Promise<boolean> {
  if (config.search.maxSeconds === undefined) return false;
  const late =
    await tx.$executeRaw`SELECT FROM experiments WHERE id = ${id} AND deadline_at < now()`;
  if (late === 0) return false;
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
