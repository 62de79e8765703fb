import {
  surveyRows,
  type StoredDataset,
  type Survey,
} from "@gridfold/datasets";
import {
  modelType,
  scheduleSearch,
  type SearchSchedule,
} from "@gridfold/learn";
import {
  checkProblem,
  countCandidates,
  counted,
  ENGINE,
  limits,
  problemOf,
  Refusal,
  settleConfig,
  type Candidate,
  type Design,
  type ExperimentConfig,
  type Plan,
  type PlanView,
  type Shape,
  type SubmittedConfig,
  type TaskName,
} from "@gridfold/spec";
import { findClasses } from "./classes.js";
import { designExperiment } from "./design.js";
import { checkEntries } from "./entries.js";
import { checkForecasts, splitForecast } from "./forecasts.js";
import type { Sizes } from "./folds.js";
import { checkMetricTargets } from "./metric-targets.js";
import { rehearse, splitRows } from "./rehearse.js";
import { findUsableStructure } from "./structure.js";
import { planWarnings } from "./warnings.js";

export interface Planned {
  /** With the task and the metric that the target calls for. This is the one to store and to run. */
  config: ExperimentConfig;
  plan: Plan;
  /** The first round of every entry. Their indices ascend, with gaps where later rounds add more. */
  candidates: Candidate[];
  schedule: SearchSchedule;
}

async function surveyDesign(
  task: TaskName,
  design: Design,
  dataset: StoredDataset,
): Promise<Survey> {
  const survey = await surveyRows(dataset, design.selection, {
    distinct: design.features
      .filter(({ type }) => type === "text")
      .map(({ name }) => name),
    valueCounts: design.foldColumn,
    labels: task === "classification" ? design.target : undefined,
    least: design.position?.time,
  });
  if (survey.rows === 0) {
    const reasons = survey.dropped.map(
      ({ reason, count }) => `${counted(count, "row")} because ${reason}`,
    );
    const cause =
      reasons.length > 0
        ? `Dropped: ${reasons.join("; ")}.`
        : "The dataset is empty.";
    throw Refusal.at("dataset", `No rows are left to train on. ${cause}`);
  }
  if ((survey.valueCounts?.values.length ?? 0) > limits.foldValues) {
    throw Refusal.at(
      "validation.column",
      `It may have at most ${counted(limits.foldValues, "distinct value")}. Derive a coarser one, such as days.`,
    );
  }
  return survey;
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

/** Finds what is predicted and from which rows, and with that the defaults that a config leaves open. */
async function settleProblem(
  submitted: SubmittedConfig,
  dataset: StoredDataset,
) {
  const { design, target, task, warnings } = await designExperiment(
    submitted,
    dataset,
  );
  const survey = await surveyDesign(task, design, dataset);
  const classified =
    survey.labels && findClasses(submitted, target, survey.labels);
  const problem = problemOf(classified ?? {});
  const config = settleConfig(submitted, problem.kind);
  checkProblem(config, problem);
  return {
    config,
    design: {
      ...design,
      ...(classified && { classes: classified.classes }),
      engine: ENGINE,
    },
    survey,
    classified,
    warnings: [
      ...warnings,
      ...(classified?.warnings ?? []),
      ...(await checkMetricTargets(config.metric, design, dataset)),
    ],
  };
}

/** Works out all that a config means for a dataset, or refuses it. It needs no database. */
export async function planExperiment(
  submitted: SubmittedConfig,
  dataset: StoredDataset,
): Promise<Planned> {
  const { config, design, survey, classified, warnings } = await settleProblem(
    submitted,
    dataset,
  );
  warnings.push(...(await checkEntries(config, design, dataset)));
  const sizes = await splitRows(config, design, dataset, survey, classified);
  const { folds, train, test, rehearsal } = sizes;
  const shape = shapeOf(config, design, survey, sizes);
  checkLimits(config, shape);
  const rowWarnings = rehearse(config, shape, folds, rehearsal, classified);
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
    warnings: [
      ...warnings,
      ...rowWarnings,
      ...planWarnings(config, candidates, folds, schedule, shape),
    ],
  };
  return { config, plan, candidates, schedule };
}

export function viewPlan({
  plan,
  config,
}: Pick<Planned, "plan" | "config">): PlanView {
  const { target, classes, weight, features, rows, folds, work, warnings } =
    plan;
  return {
    target,
    ...(classes && { classes }),
    ...(weight !== undefined && { weight }),
    metric: config.metric,
    features: features.map(({ name }) => name),
    rows,
    folds,
    work,
    warnings,
  };
}
