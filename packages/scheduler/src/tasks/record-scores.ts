import { costAlone, isEnsemble, type FoldScore } from "@gridfold/learn";
import { keepScores } from "../cache/scores.js";
import type { Transaction } from "../database.js";
import { storeInfluences } from "../experiments/influences.js";
import { finishCandidates } from "../searches/finish-candidates.js";
import type { ClaimedTask } from "./claimed-task.js";

/** Candidates share fits, so each is given a part of the task's time by what it would cost alone. */
function shareOutTime(
  { experiment, candidates, folds }: ClaimedTask,
  durationMs: number,
): Map<number, number> {
  const { shape } = experiment.plan;
  const costs = candidates.map((each) => (shape ? costAlone(each, shape) : 1));
  const total = folds.length * costs.reduce((sum, cost) => sum + cost, 0);
  return new Map(
    candidates.map(({ index }, at) => [
      index,
      (durationMs * (costs[at] ?? 0)) / total,
    ]),
  );
}

/**
 * Stores fold scores, and finishes each candidate that now has them all. Returns the entries of
 * those. The work depends on the size of the task, not of the experiment.
 */
export async function recordScores(
  tx: Transaction,
  task: ClaimedTask,
  scores: FoldScore[],
  durationMs: number,
): Promise<number[]> {
  const { experiment } = task;
  const times = shareOutTime(task, durationMs);
  const timed = scores.map(({ influences, ...score }) => ({
    ...score,
    metrics: { ...score.metrics, ...storeInfluences(influences) },
    fitMs: score.fitMs ?? times.get(score.candidate),
  }));
  await tx.$executeRaw`
    INSERT INTO fold_scores (experiment_id, candidate_index, fold, metrics, rows_without_history, fit_ms)
    SELECT ${experiment.id}, * FROM json_to_recordset(${JSON.stringify(timed)}::json)
      AS given (candidate int, fold int, metrics json, "rowsWithoutHistory" int, "fitMs" float8)`;
  const finished = await finishCandidates(tx, experiment, task.candidates, {
    reused: false,
  });
  // An ensemble's key would not say who its members are.
  const kept = finished.filter((candidate) => !isEnsemble(candidate));
  if (kept.length > 0) await keepScores(tx, experiment, kept);
  return finished.map(({ entry }) => entry);
}
