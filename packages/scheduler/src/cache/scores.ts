import { METRIC_NAMES, type Candidate } from "@gridfold/spec";
import type { Transaction } from "../database.js";
import { storedKeysOf } from "../experiments/influences.js";
import {
  foldMetricsOf,
  type StoredExperiment,
} from "../experiments/stored-experiment.js";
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

/** For candidates that have a score on every fold. A result that is known gains the metrics that it lacked. */
export async function keepScores(
  tx: Transaction,
  experiment: StoredExperiment,
  candidates: Candidate[],
): Promise<void> {
  const keys = listKeys(experiment, candidates);
  if (keys === undefined) return;
  // A trainer may have failed for want of time or memory, so it gets another try.
  const ofTrainers = Object.keys(experiment.plan.trainers ?? {}).map(Number);
  // In order of key, so that two experiments which write the same results cannot deadlock.
  // Two entries can have the same candidate, and one statement may write a key only once.
  await tx.$executeRaw`
    INSERT INTO cached_results AS known (key, dataset_id, scores)
    SELECT DISTINCT ON (key) key, ${experiment.datasetId}, (
      SELECT json_agg(s) FROM (
        SELECT fold, metrics, rows_without_history, fit_ms FROM fold_scores
        WHERE experiment_id = ${experiment.id} AND candidate_index = given.index) s)
    FROM json_to_recordset(${keys}::json) AS given (index int, key text)
    WHERE NOT EXISTS (
      SELECT FROM candidates WHERE experiment_id = ${experiment.id} AND index = given.index
        AND status = 'failed' AND entry = ANY(${ofTrainers}::int[]))
    ORDER BY key, given.index ON CONFLICT (key) DO UPDATE SET scores = (
      SELECT json_agg(later || jsonb_build_object('metrics', (earlier -> 'metrics') || (later -> 'metrics')))
      FROM jsonb_array_elements(known.scores::jsonb) AS earlier
      JOIN jsonb_array_elements(excluded.scores::jsonb) AS later ON earlier -> 'fold' = later -> 'fold')
    WHERE NOT (known.scores -> 0 -> 'metrics')::jsonb ?& ${storedKeysOf(foldMetricsOf(experiment))}::text[]`;
}

/**
 * Gives candidates the fold scores that earlier experiments found for them, with just the metrics
 * that computing them would give. Returns whose.
 */
export async function reuseScores(
  tx: Transaction,
  experiment: StoredExperiment,
  candidates: Candidate[],
): Promise<Set<number>> {
  const keys = listKeys(experiment, candidates);
  if (keys === undefined) return new Set();
  const wanted = foldMetricsOf(experiment);
  const unwanted = METRIC_NAMES.filter((name) => !wanted.includes(name));
  const reused = await tx.$queryRaw<{ index: number }[]>`
    WITH copied AS (
      INSERT INTO fold_scores (experiment_id, candidate_index, fold, metrics, rows_without_history, fit_ms)
      SELECT ${experiment.id}, given.index, s.fold, (s.metrics - ${storedKeysOf(unwanted)}::text[])::json,
             s.rows_without_history, s.fit_ms
      FROM json_to_recordset(${keys}::json) AS given (index int, key text)
      JOIN cached_results USING (key),
      json_to_recordset(scores) AS s (fold int, metrics jsonb, rows_without_history int, fit_ms float8)
      WHERE (scores -> 0 -> 'metrics')::jsonb ?& ${storedKeysOf(wanted)}::text[]
      RETURNING candidate_index
    ) SELECT DISTINCT candidate_index AS index FROM copied`;
  return new Set(reused.map(({ index }) => index));
}
