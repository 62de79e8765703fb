import {
  surveyRows,
  type StoredDataset,
  type Survey,
} from "@gridfold/datasets";
import {
  blockSizes,
  countRows,
  expandGrids,
  layOut,
  modelType,
  oneStratum,
  scheduleTasks,
  type Schedule,
  type Shape,
} from "@gridfold/learn";
import {
  counted,
  limits,
  Refusal,
  type Candidate,
  type Design,
  type ExperimentConfig,
  type FoldSize,
  type Plan,
  type PlanView,
} from "@gridfold/spec";
import { designExperiment } from "./design.js";
import { checkForecasts, splitForecast } from "./forecasts.js";
import { planWarnings } from "./warnings.js";

export interface Planned {
  plan: Plan;
  candidates: Candidate[];
  schedule: Schedule;
}

async function surveyDesign(
  design: Design,
  dataset: StoredDataset,
): Promise<Survey> {
  const survey = await surveyRows(dataset, design.selection, {
    distinct: design.features
      .filter(({ type }) => type === "text")
      .map(({ name }) => name),
    valueCounts: design.foldColumn,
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

function sizeFolds({ validation, seed }: ExperimentConfig, survey: Survey) {
  const strata = survey.valueCounts ?? oneStratum(survey.rows);
  const layout = layOut(validation, seed, strata);
  const sizes = blockSizes(layout, strata.counts);
  const folds = layout.folds.map(({ train, scored }, fold): FoldSize => {
    const validationRows = countRows(sizes, scored);
    return {
      trainRows: countRows(sizes, train),
      validationRows,
      scoredRows: Math.min(validationRows, validation.sampleRows ?? Infinity),
      ...(validation.method === "column" && { value: strata.values[fold] }),
    };
  });
  return {
    folds,
    train: countRows(sizes, layout.final.train),
    test: countRows(sizes, layout.final.scored),
  };
}

function checkLimits(
  config: ExperimentConfig,
  candidates: number,
  shape: Shape,
): void {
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

/** Works out all that a config means for a dataset, or refuses it. It needs no database. */
export async function planExperiment(
  config: ExperimentConfig,
  dataset: StoredDataset,
): Promise<Planned> {
  const { design, warnings } = await designExperiment(config, dataset);
  const survey = await surveyDesign(design, dataset);
  const { folds, train, test } = sizeFolds(config, survey);
  const numbers = design.features.length - survey.distinct.length;
  const shape = {
    trainRows: Math.max(...folds.map((fold) => fold.trainRows)),
    scoredRows: Math.max(...folds.map((fold) => fold.scoredRows)),
    refitRows: train,
    features: design.features.length,
    oneHotColumns: survey.distinct.reduce((sum, count) => sum + count, numbers),
    folds: folds.length,
  };
  const candidates = expandGrids(config.models);
  checkLimits(config, candidates.length, shape);
  const schedule = scheduleTasks(candidates, shape);

  const earliest = survey.least;
  checkForecasts(
    config.forecasts,
    config,
    { ...design, earliest },
    dataset.columns,
    (index) => `forecasts[${index}]`,
  );
  const forecastTasks = config.forecasts.flatMap((request) =>
    splitForecast(request, config),
  ).length;
  const plan = {
    ...design,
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
      ...planWarnings(config, candidates, folds, schedule),
    ],
  };
  return { plan, candidates, schedule };
}

export function viewPlan({
  target,
  features,
  rows,
  folds,
  work,
  warnings,
}: Plan): PlanView {
  return {
    target,
    features: features.map(({ name }) => name),
    rows,
    folds,
    work,
    warnings,
  };
}
