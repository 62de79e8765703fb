import { type Candidate, type WorkCount } from "@gridfold/spec";
import { chunksOf, groupBy } from "../numeric/group-by.js";
import {
  findEnsemble,
  fitsAlone,
  isEnsemble,
  keepsFits,
  type Entries,
} from "../study/entries.js";
import { bytesToKeep } from "../study/kept-folds.js";
import type { Shape } from "../models/model-type.js";
import { modelType } from "../models/registry.js";
import { trialOf, shrink } from "../study/trial.js";

/** Every one of these candidates on every one of these folds. Costs are rough nanoseconds. */
export interface ScoreTask {
  candidates: number[];
  folds: number[];
  cost: number;
}

export interface Schedule {
  scoreTasks: ScoreTask[];
  /** By entry. */
  refitCosts: number[];
  /** Of one fold. */
  memberCosts: number[];
  forecastCosts: number[];
  /** Present if the best winner is fitted again on all rows. */
  allRowsCost?: number;
  work: WorkCount;
}

/** What a task costs besides its fits: delivery, claiming and recording. */
const TASK_OVERHEAD = 10e6;

/** Shared fits are batched until a task is worth this much. */
const WORTHWHILE_COST = 5 * TASK_OVERHEAD;

/** A winner's medians, diagnostics and intervals. */
const REPORT_COST_PER_ROW = 500;

/** Bounds the transaction that records a task. */
const MOST_SCORES_PER_TASK = 3000;

type Fit = Pick<Candidate, "type" | "params" | "share"> & { entry?: number };

function costOf(group: Fit[], shape: Shape): number {
  const trials = group.map((candidate) => trialOf(candidate, shape));
  return modelType(group[0].type).cost(
    trials.map(({ params }) => params),
    shrink(shape, trials[0].rowShare),
  );
}

/** What one fold of a candidate costs when it shares nothing and gets all rows and trees. */
export function costAlone({ type, params }: Fit, shape: Shape): number {
  return costOf([{ type, params }], shape);
}

function winnerCost(winner: Fit, shape: Shape, scoredRows: number): number {
  const rows = { ...shape, trainRows: shape.refitRows, scoredRows, folds: 1 };
  return TASK_OVERHEAD + costAlone(winner, rows);
}

/** A tuned threshold comes from the winner's predictions on every fold, which are made again. */
export function thresholdCostOf(winner: Fit, shape: Shape): number {
  return shape.tunesThreshold ? shape.folds * costAlone(winner, shape) : 0;
}

export function refitCostOf(winner: Fit, shape: Shape): number {
  return (
    winnerCost(winner, shape, shape.scoredRows * shape.folds) +
    thresholdCostOf(winner, shape) +
    REPORT_COST_PER_ROW * shape.refitRows
  );
}

export function allRowsCostOf(winner: Fit, shape: Shape): number {
  const refitRows = shape.allRows ?? shape.refitRows;
  return (
    winnerCost(winner, { ...shape, refitRows }, 1) +
    thresholdCostOf(winner, shape)
  );
}

/** Roughly the bytes that a thread needs to fit candidates of one type, beside the shared table. */
export function estimateMemory(group: Fit[], shape: Shape): number {
  const trials = group.map((candidate) => trialOf(candidate, shape));
  const rows = shrink(shape, trials[0].rowShare);
  // Each row's number and target, and a scored row's prediction.
  const lists = 12 * rows.trainRows + 20 * rows.scoredRows;
  const kept = bytesToKeep(shape.refitRows, shape.folds, shape.features);
  return (
    lists +
    kept +
    modelType(group[0].type).memory(
      trials.map(({ params }) => params),
      rows,
    )
  );
}

function scheduleType(candidates: Candidate[], shape: Shape, isAlone: boolean) {
  const type = modelType(candidates[0].type);
  const allFolds = Array.from({ length: shape.folds }, (_, fold) => fold);
  const foldSets =
    type.sharesAcrossFolds && !isAlone
      ? [allFolds]
      : allFolds.map((fold) => [fold]);
  const foldsPerTask = foldSets[0].length;
  const mostCandidates = Math.floor(MOST_SCORES_PER_TASK / foldsPerTask);
  const groups = groupBy(candidates, (candidate) => {
    const { params, rowShare } = trialOf(candidate, shape);
    return isAlone
      ? `${candidate.index}`
      : `${rowShare} ${type.fitKey(params)}`;
  }).flatMap((group) => chunksOf(group, mostCandidates));

  const worthwhile =
    type.batchCost?.(groups.length * shape.folds, costOf(groups[0], shape)) ??
    WORTHWHILE_COST;
  const batches: Omit<ScoreTask, "folds">[] = [];
  for (const group of groups) {
    const cost = costOf(group, shape) * foldsPerTask;
    const indices = group.map((candidate) => candidate.index);
    const last = batches.at(-1);
    const fits =
      last && last.candidates.length + group.length <= mostCandidates;
    if (fits && last.cost + cost <= worthwhile) {
      last.candidates.push(...indices);
      last.cost += cost;
    } else {
      batches.push({ candidates: indices, cost: TASK_OVERHEAD + cost });
    }
  }
  return {
    tasks: batches.flatMap((batch) =>
      foldSets.map((folds) => ({ ...batch, folds })),
    ),
    sharedFits: groups.length * shape.folds,
  };
}

/** Divides the work by the config and the data's size alone. No score depends on the division. */
export function scheduleTasks(
  candidates: Candidate[],
  shape: Shape,
  models: Entries = [],
): Schedule {
  const alone = models.map((_, entry) => fitsAlone(models, entry));
  // An ensemble's own task scores it.
  const fitted = candidates.filter((candidate) => !isEnsemble(candidate));
  const byType = groupBy(fitted, ({ type, entry }) =>
    alone[entry] || modelType(type).usesTrainer ? `${entry}` : type,
  ).map((same) => scheduleType(same, shape, alone[same[0].entry]));
  const scoreTasks = byType.flatMap(({ tasks }) => tasks);

  // The winner is not known yet. Grids usually list their largest values last.
  const entries = groupBy(candidates, (candidate) => candidate.entry);
  const likelyWinners = entries.map((entry) => entry[entry.length - 1]);
  const refitsAll = shape.allRows !== undefined;
  const refits =
    (findEnsemble(models)?.foldModels ? 1 : entries.length) + Number(refitsAll);
  const searched = models.filter(
    (each, entry) => !isEnsemble(each) && !keepsFits(models, entry),
  );
  const memberTasks = models.some(isEnsemble)
    ? searched.length * shape.folds
    : 0;
  return {
    scoreTasks,
    ...(refitsAll && {
      allRowsCost: Math.max(
        ...likelyWinners.map((winner) => allRowsCostOf(winner, shape)),
      ),
    }),
    refitCosts: likelyWinners.map((winner) => refitCostOf(winner, shape)),
    memberCosts: likelyWinners.map(
      (winner) => TASK_OVERHEAD + costAlone(winner, shape),
    ),
    forecastCosts: likelyWinners.map((winner) => winnerCost(winner, shape, 1)),
    work: {
      candidates: candidates.length,
      folds: shape.folds,
      fits: fitted.length * shape.folds,
      sharedFits: byType.reduce((sum, { sharedFits }) => sum + sharedFits, 0),
      refits,
      tasks: scoreTasks.length + memberTasks + refits,
    },
  };
}
