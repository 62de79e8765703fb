import {
  drawVerdict,
  modelType,
  type FailedCandidates,
  type RankedCandidate,
  type RefittedWinner,
} from "@gridfold/learn";
import { hasEnded, type ModelDescription, type Verdict } from "@gridfold/spec";
import { fromJson, type Database } from "../database.js";
import { influencesSql } from "./influences.js";
import type { StoredExperiment } from "./stored-experiment.js";

/** It reads every candidate, so the first reader keeps it for the others. */
export async function readVerdict(
  db: Database,
  experiment: StoredExperiment,
): Promise<Verdict | null> {
  const { id, config, plan, status, finishedAt } = experiment;
  if (!hasEnded(status)) return null;
  if (experiment.verdict !== null) return fromJson(experiment.verdict);

  const iterative = config.models
    .map(({ type }) => type)
    .filter((type) => modelType(type).isUnconverged !== undefined);
  const candidates = await db.$queryRaw<RankedCandidate[]>`
    SELECT index, entry, type, params, folds, mean, std, ${influencesSql(experiment)} AS influences,
           CASE WHEN type = ANY(${iterative}::text[]) THEN EXISTS (
             SELECT FROM fold_scores
             WHERE experiment_id = ${id} AND candidate_index = index AND metrics -> 'unconverged' IS NOT NULL
           ) ELSE false END AS unconverged
    FROM candidates c
    WHERE experiment_id = ${id} AND loss IS NOT NULL ORDER BY loss, index`;
  const models = await db.$queryRaw<
    (Omit<RefittedWinner, "description"> & { description: string })[]
  >`
    SELECT entry, candidate_index AS "candidateIndex", description::text, train, test, findings
    FROM models WHERE experiment_id = ${id} AND NOT on_all_rows ORDER BY entry`;
  const winners = models.map((model) => ({
    ...model,
    description: JSON.parse(model.description) as ModelDescription,
  }));
  // One that a failed task took with it was never finished, and the experiment's error tells of that.
  const failures = await db.$queryRaw<FailedCandidates[]>`
    SELECT entry, count(*)::int AS count, (array_agg(error ORDER BY index))[1] AS reason FROM candidates
    WHERE experiment_id = ${id} AND status = 'failed' AND finished_at IS NOT NULL GROUP BY entry ORDER BY entry`;
  const verdict = drawVerdict({ config, plan, candidates, winners, failures });
  if (verdict === null) return null;
  // A retry may have reopened the experiment meanwhile.
  await db.$executeRaw`
    UPDATE experiments SET verdict = ${JSON.stringify(verdict)}::json
    WHERE id = ${id} AND finished_at = ${finishedAt}::timestamptz`;
  return verdict;
}
