// A fit is what an ensemble needs of one member on one fold: its predictions, and perhaps its model.
import type { KeptFit } from "@gridfold/learn";
import type { Candidate } from "@gridfold/spec";
import { fitKeysOf } from "../cache/keys.js";
import { writeChunks } from "../chunks.js";
import type { Database, Transaction } from "../database.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";
import type { ClaimedTask } from "../tasks/claimed-task.js";

/** Long enough to come back and raise the effort. They take about as much room as the ensemble, or a few times that. */
const KEPT_DAYS = 7;

export function fitIdOf(experimentId: string, index: number, fold: number) {
  return `${experimentId}-${index}-${fold}`;
}

/** One that is there already is the same to the bit. */
export async function recordFits(
  tx: Transaction,
  { experiment, candidates }: ClaimedTask,
  fits: KeptFit[],
): Promise<void> {
  if (fits.length === 0) return;
  const keyOf = fitKeysOf(experiment);
  for (const { candidate: index, fold, bytes } of fits) {
    const id = fitIdOf(experiment.id, index, fold);
    const candidate = candidates.find((each) => each.index === index);
    const key = (candidate && keyOf?.(candidate, fold)) ?? null;
    const written = await tx.$executeRaw`
      INSERT INTO fits (id, experiment_id, candidate_index, fold, cache_key)
      VALUES (${id}, ${experiment.id}, ${index}, ${fold}, ${key}) ON CONFLICT DO NOTHING`;
    if (written > 0) await writeChunks(tx, "fit", id, bytes);
  }
}

/** Those of the experiment's candidates that have a fit on every fold. */
export async function findFitted(
  tx: Transaction,
  { id, plan }: StoredExperiment,
): Promise<Set<number>> {
  const rows = await tx.$queryRaw<{ index: number }[]>`
    SELECT candidate_index AS index FROM fits WHERE experiment_id = ${id}
    GROUP BY candidate_index HAVING count(*) = ${plan.folds.length}`;
  return new Set(rows.map(({ index }) => index));
}

/** Copies the fits that other experiments have of these candidates, so that deleting those takes nothing from this one. */
export async function reuseFits(
  tx: Transaction,
  experiment: StoredExperiment,
  candidates: Candidate[],
): Promise<void> {
  const keyOf = fitKeysOf(experiment);
  if (!keyOf || candidates.length === 0) return;
  const wanted = candidates.flatMap((candidate) =>
    experiment.plan.folds.map((_, fold) => ({
      id: fitIdOf(experiment.id, candidate.index, fold),
      index: candidate.index,
      fold,
      key: keyOf(candidate, fold),
    })),
  );
  // One statement, so that it sees a fit with all its chunks or not at all.
  await tx.$executeRaw`
    WITH found AS (
      SELECT DISTINCT ON (given.id) given.*, fits.id AS source
      FROM json_to_recordset(${JSON.stringify(wanted)}::json) AS given (id text, index int, fold int, key text)
      JOIN fits ON fits.cache_key = given.key
    ), copied AS (
      INSERT INTO fits (id, experiment_id, candidate_index, fold, cache_key)
      SELECT id, ${experiment.id}, index, fold, key FROM found ON CONFLICT DO NOTHING RETURNING id
    )
    INSERT INTO fit_chunks (fit_id, index, data)
    SELECT id, chunk.index, chunk.data FROM copied JOIN found USING (id) JOIN fit_chunks chunk ON chunk.fit_id = found.source`;
}

/** A completed experiment needs none, so only the cache may still want them. Any other may yet be retried. */
export async function dropOldFits(db: Database): Promise<void> {
  await db.$executeRaw`
    DELETE FROM fits USING experiments e
    WHERE e.id = experiment_id AND e.status = 'completed'
      AND (cache_key IS NULL OR e.finished_at < now() - ${KEPT_DAYS} * interval '1 day')`;
}
