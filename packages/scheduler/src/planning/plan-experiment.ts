import { surveyRows, type StoredDataset } from "@gridfold/datasets";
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
  type ExperimentConfig,
  type FoldSize,
  type Plan,
  type PlanView,
} from "@gridfold/spec";
import { designExperiment } from "./design.js";

export interface Planned {
  plan: Plan;
  candidates: Candidate[];
  schedule: Schedule;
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
  const texts = design.features
    .filter(({ type }) => type === "text")
    .map(({ name }) => name);
  const survey = await surveyRows(dataset, design.selection, {
    distinct: texts,
    valueCounts: design.foldColumn,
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

  const { validation } = config;
  const strata = survey.valueCounts ?? oneStratum(survey.rows);
  const layout = layOut(validation, strata);
  const sizes = blockSizes(layout);
  const folds = layout.folds.map(({ train, scored }, fold): FoldSize => ({
    trainRows: countRows(sizes, train),
    validationRows: countRows(sizes, scored),
    ...(validation.method === "column" && { value: strata.values[fold] }),
  }));
  if (validation.folds !== undefined && validation.folds !== folds.length) {
    warnings.push(
      `validation.folds is ${validation.folds}, but method ${validation.method} makes ${counted(folds.length, "fold")}.`,
    );
  }

  const shape = {
    trainRows: Math.max(...folds.map((fold) => fold.trainRows)),
    scoredRows: Math.max(...folds.map((fold) => fold.validationRows)),
    features: design.features.length,
    oneHotColumns: survey.distinct.reduce(
      (sum, count) => sum + count,
      design.features.length - texts.length,
    ),
    folds: folds.length,
  };
  const candidates = expandGrids(config.models);
  checkLimits(config, candidates.length, shape);
  const schedule = scheduleTasks(candidates, shape);
  const rows = {
    total: dataset.rows,
    used: survey.rows,
    train: countRows(sizes, layout.final.train),
    test: countRows(sizes, layout.final.scored),
    dropped: survey.dropped,
  };
  return {
    plan: { ...design, rows, folds, work: schedule.work, warnings },
    candidates,
    schedule,
  };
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
