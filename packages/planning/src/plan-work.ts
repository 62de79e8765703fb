import type { StoredDataset, Survey } from "@gridfold/datasets";
import {
  modelType,
  scheduleSearch,
  type SearchSchedule,
} from "@gridfold/learn";
import {
  countCandidates,
  counted,
  limits,
  problemOf,
  Refusal,
  type Candidate,
  type Design,
  type ExperimentConfig,
  type Plan,
  type Shape,
} from "@gridfold/spec";
import { checkForecasts, splitForecast } from "./forecasts.js";
import type { Sizes } from "./folds.js";
import { rehearse, type Rehearsal } from "./rehearse.js";
import type { Settled } from "./settle-problem.js";
import { findUsableStructure } from "./structure.js";

export interface Planned {
  /** With the task and the metric that the target calls for. This is the one to store and to run. */
  config: ExperimentConfig;
  plan: Plan;
  /** The first round of every entry. Their indices ascend, with gaps where later rounds add more. */
  candidates: Candidate[];
  schedule: SearchSchedule;
}

function checkLimits(config: ExperimentConfig, shape: Shape): void {
  const candidates = config.models.reduce(
    (sum, entry) => sum + countCandidates(entry, config.search),
    0,
  );
  if (candidates * shape.folds > limits.foldScores) {
    throw Refusal.at(
      "models",
      `${counted(candidates, "candidate")} on ${counted(shape.folds, "fold")} exceed the limit of ` +
        `${counted(limits.foldScores, "fold score")}. Use fewer of either.`,
    );
  }
  config.models.forEach(({ type }, index) => {
    try {
      modelType(type).checkShape(shape);
    } catch (error) {
      throw error instanceof Refusal
        ? Refusal.at(`models[${index}]`, error.message)
        : error;
    }
  });
}

function shapeOf(
  { search, weight, classWeight, threshold, refitOnAllRows }: ExperimentConfig,
  design: Design,
  { distinct, rows }: Survey,
  { folds, train, test }: Sizes,
): Shape {
  const numbers = design.features.length - distinct.length;
  return {
    trainRows: Math.max(...folds.map((fold) => fold.trainRows)),
    scoredRows: Math.max(...folds.map((fold) => fold.scoredRows)),
    refitRows: train,
    features: design.features.length,
    oneHotColumns: distinct.reduce((sum, count) => sum + count, numbers),
    folds: folds.length,
    ...(search.resource && { resource: search.resource }),
    problem: problemOf(design),
    ...((weight ?? classWeight) && { hasWeights: true }),
    ...(threshold === "tuned" && { tunesThreshold: true }),
    // Without test rows, every winner has learned from all rows already.
    ...(refitOnAllRows && test > 0 && { allRows: rows }),
    ...(design.trainers && { trainers: design.trainers }),
  };
}

/** Refuses forecasts that cannot be made, and counts the tasks of the others. */
function countForecastTasks(
  config: ExperimentConfig,
  design: Design,
  earliest: Plan["earliest"],
  { columns }: StoredDataset,
): number {
  const { forecasts } = config;
  checkForecasts(
    forecasts,
    config,
    { ...design, earliest },
    columns,
    (index) => `forecasts[${index}]`,
  );
  return forecasts.flatMap((request) => splitForecast(request, config)).length;
}

export type Split = Sizes & { rehearsal?: Rehearsal };

/** Refuses what the models cannot do with these folds, and returns what there is to say of the rows. */
export function checkWork(
  { config, design, survey, classified }: Settled,
  split: Split,
): string[] {
  const shape = shapeOf(config, design, survey, split);
  checkLimits(config, shape);
  return rehearse(config, shape, split.folds, split.rehearsal, classified);
}

/** The candidates and tasks of work that has been checked. */
export async function planWork(
  { config, design, survey, warnings }: Settled,
  split: Split,
  dataset: StoredDataset,
): Promise<Planned & { plan: { shape: Shape } }> {
  const { folds, train, test } = split;
  const shape = shapeOf(config, design, survey, split);
  const { candidates, schedule } = scheduleSearch(config, shape);
  const earliest = survey.least;
  const forecastTasks = countForecastTasks(config, design, earliest, dataset);
  const plan = {
    ...design,
    shape,
    structure: await findUsableStructure(config, design, dataset),
    rows: {
      total: dataset.rows,
      used: survey.rows,
      train,
      test,
      dropped: survey.dropped,
    },
    folds,
    earliest,
    work: { ...schedule.work, tasks: schedule.work.tasks + forecastTasks },
    warnings,
  };
  return { config, plan, candidates, schedule };
}
