import { summarize } from "@gridfold/learn";
import {
  asLoss,
  METRICS,
  type Candidate,
  type MetricName,
} from "@gridfold/spec";
import type { Transaction } from "../database.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";

interface Scored {
  index: number;
  folds: (number | null)[];
  /** By fold, why its fit gave no model. */
  failures: (string | null)[];
  fitMs: number | null;
}

/** Only a candidate that had all the rows and trees gets a loss, and so a rank. */
function outcomeOf(
  metric: MetricName,
  { folds, failures }: Scored,
  { share }: Candidate,
) {
  const { mean, std } = summarize(folds.map((score) => score ?? NaN));
  if (Number.isFinite(mean)) {
    return share === undefined
      ? { status: "completed", mean, std, folds, loss: asLoss(metric, mean) }
      : { status: "pruned", mean, std, folds };
  }
  const failed = failures.findIndex((failure) => failure !== null);
  if (failed >= 0) {
    const error = `It failed on fold ${failed + 1}. ${failures[failed]}`;
    return { status: "failed", folds: [], error };
  }
  const where = folds.includes(null)
    ? `on fold ${folds.indexOf(null) + 1}`
    : "on average";
  const cause =
    METRICS[metric].needs ?? "The errors are too large for 64-bit numbers.";
  return {
    status: "failed",
    folds: [],
    error: `Its ${metric} ${where} is not a finite number. ${cause}`,
  };
}

/** Gives a mean to those of these candidates that have a score on every fold, and returns them. */
export async function finishCandidates(
  tx: Transaction,
  { id, config, plan }: StoredExperiment,
  candidates: Candidate[],
  { reused }: { reused: boolean },
): Promise<Candidate[]> {
  const indices = candidates.map(({ index }) => index);
  const rows = await tx.$queryRaw<Scored[]>`
    SELECT candidate_index AS index, json_agg(metrics -> ${config.metric}::text ORDER BY fold) AS folds,
           json_agg(metrics -> 'failure' ORDER BY fold) AS failures, sum(fit_ms) AS "fitMs"
    FROM fold_scores WHERE experiment_id = ${id} AND candidate_index = ANY(${indices}::int[])
    GROUP BY candidate_index HAVING count(*) = ${plan.folds.length}`;
  if (rows.length === 0) return [];

  const scored = new Map(rows.map((row) => [row.index, row]));
  const outcomes = candidates.flatMap((candidate) => {
    const row = scored.get(candidate.index);
    return row ? [{ ...row, ...outcomeOf(config.metric, row, candidate) }] : [];
  });
  await tx.$executeRaw`
    UPDATE candidates c
    SET status = v.status, error = v.error, mean = v.mean, std = v.std, loss = v.loss, folds = v.folds,
        fit_ms = v."fitMs", reused = ${reused}, finished_at = now()
    FROM json_to_recordset(${JSON.stringify(outcomes)}::json) AS v (
      index int, status candidate_status, error text, mean float8, std float8, loss float8,
      folds float8[], "fitMs" float8)
    WHERE c.experiment_id = ${id} AND c.index = v.index AND c.index = ANY(${indices}::int[])`;
  return candidates.filter(({ index }) => scored.has(index));
}
