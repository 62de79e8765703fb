import type { Candidate } from "@gridfold/spec";
import type { Transaction } from "../database.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";
import { cacheKeysOf } from "./keys.js";

function listKeys(
  experiment: StoredExperiment,
  candidates: Candidate[],
): string | undefined {
  const keyOf = cacheKeysOf(experiment);
  return (
    keyOf &&
    JSON.stringify(
      candidates.map((each) => ({ index: each.index, key: keyOf(each) })),
    )
  );
}

/** For candidates that have a score on every fold. */
export async function keepScores(
  tx: Transaction,
  experiment: StoredExperiment,
  candidates: Candidate[],
): Promise<void> {
  const keys = listKeys(experiment, candidates);
  if (keys === undefined) return;
  // In order of key, so that two experiments which write the same results cannot deadlock.
  await tx.$executeRaw`
    INSERT INTO cached_results (key, dataset_id, scores)
    SELECT key, ${experiment.datasetId}, (
      SELECT json_agg(s) FROM (
        SELECT fold, metrics, rows_without_history, fit_ms FROM fold_scores
        WHERE experiment_id = ${experiment.id} AND candidate_index = given.index) s)
    FROM json_to_recordset(${keys}::json) AS given (index int, key text)
    ORDER BY key ON CONFLICT DO NOTHING`;
}

/** Gives candidates the fold scores that earlier experiments found for them. Returns whose. */
export async function reuseScores(
  tx: Transaction,
  experiment: StoredExperiment,
  candidates: Candidate[],
): Promise<Set<number>> {
  const keys = listKeys(experiment, candidates);
  if (keys === undefined) return new Set();
  const reused = await tx.$queryRaw<{ index: number }[]>`
    WITH copied AS (
      INSERT INTO fold_scores (experiment_id, candidate_index, fold, metrics, rows_without_history, fit_ms)
      SELECT ${experiment.id}, given.index, s.*
      FROM json_to_recordset(${keys}::json) AS given (index int, key text)
      JOIN cached_results USING (key),
      json_to_recordset(scores) AS s (fold int, metrics json, rows_without_history int, fit_ms float8)
      RETURNING candidate_index
    ) SELECT DISTINCT candidate_index AS index FROM copied`;
  return new Set(reused.map(({ index }) => index));
}
