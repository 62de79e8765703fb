import { summarize, type FoldScore } from "@gridfold/learn";
import { asLoss, type MetricName } from "@gridfold/spec";
import type { Transaction } from "../database.js";
import type { ClaimedTask } from "./claim-task.js";

function judge(metric: MetricName, folds: (number | null)[]) {
  const { mean, std } = summarize(folds.map((score) => score ?? NaN));
  if (Number.isFinite(mean)) {
    return {
      status: "completed",
      mean,
      std,
      folds,
      loss: asLoss(metric, mean),
    };
  }
  const where = folds.includes(null)
    ? `on fold ${folds.indexOf(null) + 1}`
    : "on average";
  const cause =
    metric === "r2"
      ? "r2 is undefined when all the scored targets are equal."
      : "The errors are too large for 64-bit numbers.";
  return {
    status: "failed",
    folds: [],
    error: `Its ${metric} ${where} is not a finite number. ${cause}`,
  };
}

/**
 * Stores fold scores, and gives a mean to each candidate that now has them all. Returns the
 * entries of those. The work depends on the size of the task, not of the experiment.
 */
export async function recordScores(
  tx: Transaction,
  task: ClaimedTask,
  scores: FoldScore[],
): Promise<number[]> {
  const { id, config, plan } = task.experiment;
  await tx.$executeRaw`
    INSERT INTO fold_scores (experiment_id, candidate_index, fold, metrics, rows_without_history)
    SELECT ${id}, * FROM json_to_recordset(${JSON.stringify(scores)}::json)
      AS given (candidate int, fold int, metrics json, "rowsWithoutHistory" int)`;

  const indices = task.candidates.map(({ index }) => index);
  const finished = await tx.$queryRaw<
    { index: number; folds: (number | null)[] }[]
  >`
    SELECT candidate_index AS index, json_agg(metrics -> ${config.metric}::text ORDER BY fold) AS folds
    FROM fold_scores WHERE experiment_id = ${id} AND candidate_index = ANY(${indices}::int[])
    GROUP BY candidate_index HAVING count(*) = ${plan.folds.length}`;
  if (finished.length === 0) return [];

  const verdicts = finished.map(({ index, folds }) => ({
    index,
    ...judge(config.metric, folds),
  }));
  const changed = await tx.$queryRaw<{ entry: number }[]>`
    UPDATE candidates c
    SET status = v.status, error = v.error, mean = v.mean, std = v.std, loss = v.loss,
        folds = v.folds, finished_at = now()
    FROM json_to_recordset(${JSON.stringify(verdicts)}::json)
      AS v (index int, status candidate_status, error text, mean float8, std float8, loss float8, folds float8[])
    WHERE c.experiment_id = ${id} AND c.index = v.index AND c.index = ANY(${indices}::int[])
    RETURNING c.entry`;
  return changed.map(({ entry }) => entry);
}
