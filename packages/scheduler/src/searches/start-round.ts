import assert from "node:assert";
import { keepsFits, scheduleTasks, type ScoreTask } from "@gridfold/learn";
import { counted, higherIsBetter, type Candidate } from "@gridfold/spec";
import { reuseScores } from "../cache/scores.js";
import type { Transaction } from "../database.js";
import { findFitted, reuseFits } from "../ensembles/fits.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";
import { finishCandidates } from "./finish-candidates.js";

/** One that is promoted keeps its loss in its history, and starts again with no scores. */
async function writeCandidates(
  tx: Transaction,
  { id, config }: StoredExperiment,
  candidates: Candidate[],
  round: number,
) {
  await tx.$executeRaw`
    INSERT INTO candidates AS c (experiment_id, round, index, entry, type, params, share)
    SELECT ${id}, ${round}, * FROM json_to_recordset(${JSON.stringify(candidates)}::json)
      AS given (index int, entry int, type text, params json, share float8)
    ON CONFLICT (experiment_id, index) DO UPDATE
    SET round = excluded.round, share = excluded.share, status = 'pending', error = NULL, mean = NULL,
        std = NULL, folds = '{}', reused = false, finished_at = NULL,
        history = c.history || jsonb_build_object(
          'round', c.round, 'share', c.share, 'loss', c.mean * ${higherIsBetter(config.metric) ? -1 : 1})`;
  if (round === 0) return;
  const indices = candidates.map(({ index }) => index);
  await tx.foldScore.deleteMany({
    where: { experimentId: id, candidateIndex: { in: indices } },
  });
}

/** Scores will not do for a candidate whose fits an ensemble needs, unless those are found too. */
async function findReusable(
  tx: Transaction,
  experiment: StoredExperiment,
  candidates: Candidate[],
): Promise<Candidate[]> {
  const { models } = experiment.config;
  const keeping = models.map((_, entry) => keepsFits(models, entry));
  const kept = candidates.filter(({ entry }) => keeping[entry]);
  if (kept.length === 0) return candidates;
  await reuseFits(tx, experiment, kept);
  const fitted = await findFitted(tx, experiment);
  return candidates.filter(
    ({ entry, index }) => !keeping[entry] || fitted.has(index),
  );
}

/** Returns the candidates that are left to compute. */
async function reuse(
  tx: Transaction,
  experiment: StoredExperiment,
  candidates: Candidate[],
): Promise<Candidate[]> {
  if (!experiment.config.cache) return candidates;
  const { id } = experiment;
  const reused = await reuseScores(
    tx,
    experiment,
    await findReusable(tx, experiment, candidates),
  );
  const known = candidates.filter(({ index }) => reused.has(index));
  if (known.length > 0) {
    await finishCandidates(tx, experiment, known, { reused: true });
  }
  await tx.$executeRaw`
    UPDATE experiments SET reused_candidates = (SELECT count(*) FROM candidates WHERE experiment_id = ${id} AND reused)
    WHERE id = ${id}`;
  return candidates.filter(({ index }) => !reused.has(index));
}

/**
 * Writes one round's candidates, takes what it can from the cache, and returns the rows of the
 * tasks that the rest need. Round 0 is that of all entries, and a later one that of one entry.
 */
export async function startRound(
  tx: Transaction,
  experiment: StoredExperiment,
  candidates: Candidate[],
  round: number,
) {
  const { id, config, plan } = experiment;
  assert(plan.shape, "Only a plan that has a shape starts rounds");
  await writeCandidates(tx, experiment, candidates, round);
  const fresh = await reuse(tx, experiment, candidates);
  if (fresh.length === 0) return [];

  const entryOf = new Map(fresh.map(({ index, entry }) => [index, entry]));
  const entriesOf = (task: ScoreTask) => [
    ...new Set(task.candidates.map((index) => entryOf.get(index) ?? 0)),
  ];
  const labelOf = (task: ScoreTask) => {
    const names = entriesOf(task).map((entry) => config.models[entry]?.name);
    const folds =
      task.folds.length === 1
        ? `fold ${(task.folds[0] ?? 0) + 1}`
        : "all folds";
    const parts = [
      ...names,
      counted(task.candidates.length, "candidate"),
      folds,
    ];
    return `${config.name}: ${parts.join(", ")}${round > 0 ? `, round ${round + 1}` : ""}`;
  };
  const prefix =
    round === 0 ? id : `${id}-entry${fresh[0]?.entry}-round${round}`;
  return scheduleTasks(fresh, plan.shape, config.models).scoreTasks.map(
    (task, index) =>
      ({
        ...task,
        id: `${prefix}-${index}`,
        experimentId: id,
        label: labelOf(task),
        entries: entriesOf(task),
        kind: "score",
        status: "pending",
      }) as const,
  );
}
