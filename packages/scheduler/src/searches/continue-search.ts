import { nextRound, planRounds, type Evaluation } from "@gridfold/learn";
import {
  asLoss,
  type Candidate,
  type CandidateStatus,
  type Params,
} from "@gridfold/spec";
import type { Transaction } from "../database.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";
import type { QueuedTask } from "../queue.js";
import { addTasks } from "../tasks/add-tasks.js";
import { noteCutShort } from "./drop-late-work.js";
import { startRound } from "./start-round.js";

interface Row {
  index: number;
  params: Params;
  status: CandidateStatus;
  round: number;
  share: number | null;
  mean: number | null;
  history: Pick<Evaluation, "round" | "share" | "loss">[];
  /** Failed because a task did, which says nothing about the candidate. */
  isLost: boolean;
}

/** Out of time, an entry that has only cheap scores gives its most promising candidate a full fit. */
function lastChance(
  { config }: StoredExperiment,
  entry: number,
  rows: Row[],
  history: Evaluation[],
): Candidate[] {
  const type = config.models[entry]?.type;
  if (!type || rows.some(({ status }) => status === "completed")) return [];
  const failed = new Set(
    rows.filter(({ status }) => status === "failed").map(({ index }) => index),
  );
  return history
    .filter(({ index, loss }) => loss !== null && !failed.has(index))
    .sort(
      (a, b) =>
        b.round - a.round ||
        Number(a.loss) - Number(b.loss) ||
        a.index - b.index,
    )
    .slice(0, 1)
    .map(({ index, params }) => ({ index, entry, type, params }));
}

/** A search that lost a task stops there, so that a retry leads to what an undisturbed run finds. */
async function proposeRound(
  tx: Transaction,
  experiment: StoredExperiment,
  entry: number,
  isLate: boolean,
) {
  const { id, config, plan } = experiment;
  const rows = await tx.$queryRaw<Row[]>`
    SELECT index, params, status::text, round, share, mean, history,
           status = 'failed' AND finished_at IS NULL AS "isLost"
    FROM candidates WHERE experiment_id = ${id} AND entry = ${entry}`;
  const history = rows.flatMap(
    ({ index, params, round, share, mean, history: earlier }) => {
      const loss = mean === null ? null : asLoss(config.metric, mean);
      return [...earlier, { round, share, loss }].map((each) => ({
        index,
        params,
        ...each,
      }));
    },
  );
  const round = 1 + rows.reduce((last, row) => Math.max(last, row.round), 0);
  // Halving's full fits are its last, also when the time budget brought them forward.
  const hasEnded = rows.some(
    ({ isLost, status }) =>
      isLost || (status === "completed" && config.search.method === "halving"),
  );
  if (!plan.shape || hasEnded) return { round, candidates: [] };
  if (isLate && round < planRounds(config, plan.shape, entry).length) {
    await noteCutShort(tx, id);
  }
  const candidates = isLate
    ? lastChance(experiment, entry, rows, history)
    : nextRound(config, plan.shape, entry, history);
  return { round, candidates };
}

/**
 * For an entry with no candidate pending: starts its next round that needs any computing, and
 * returns that round's tasks. None means that its search has ended.
 */
export async function continueSearch(
  tx: Transaction,
  experiment: StoredExperiment,
  entry: number,
  isLate: boolean,
): Promise<QueuedTask[]> {
  const { id, config } = experiment;
  if (config.search.method !== "halving" && config.search.method !== "tpe") {
    return [];
  }
  for (;;) {
    const { round, candidates } = await proposeRound(
      tx,
      experiment,
      entry,
      isLate,
    );
    const rows =
      candidates.length > 0
        ? await startRound(tx, experiment, candidates, round)
        : [];
    if (candidates.length > 0 && rows.length === 0) continue;

    const cost =
      rows.length > 0
        ? rows.reduce((sum, task) => sum + task.cost, 0)
        : Number.MAX_VALUE;
    await tx.$executeRaw`
      UPDATE experiments SET later_costs[${entry + 1}::int] = greatest(0, later_costs[${entry + 1}::int] - ${cost}::float8)
      WHERE id = ${id}`;
    return rows.length > 0 ? addTasks(tx, experiment, rows) : [];
  }
}
