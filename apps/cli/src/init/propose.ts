import {
  countDistinct,
  MANY_LEVELS,
  tiesToTarget,
  type StoredDataset,
} from "@gridfold/datasets";
import { planExperiment } from "@gridfold/planning";
import {
  findColumn,
  parseConfig,
  quoteAll,
  Refusal,
  resolveDerived,
  type ColumnSummary,
  type DerivedFeature,
  type Plan,
} from "@gridfold/spec";
import { findTextClock } from "./clock.js";
import { hardlyVaries, proposeFeatures } from "./features.js";
import { seemsWhole } from "./ids.js";
import { proposeKernel, proposeModels } from "./models.js";
import { proposeTask, type Task } from "./target.js";
import { proposeTimeFeatures } from "./time-features.js";
import { surveyTimeline } from "./timeline.js";
import { proposeValidations, type ProposedValidation } from "./validation.js";

const KERNEL_SAMPLE_ROWS = 5000;

/** A config's keys, each with what a newcomer should know about it. */
export type Proposal = [key: string, value: unknown, comment: string][];

export interface Proposed {
  keys: Proposal;
  plan: Plan;
}

/** What is decided before the validation is. */
interface Groundwork extends Task {
  dataset: StoredDataset;
  target: ColumnSummary;
  distinct: ReadonlyMap<string, number>;
  derived: DerivedFeature[];
}

/** Fractions that vary are measurements, and counting them would take longest. */
async function countAllDistinct(dataset: StoredDataset, target: ColumnSummary) {
  const names = dataset.columns
    .filter(
      (column) =>
        column === target ||
        column.type !== "number" ||
        seemsWhole(column) ||
        hardlyVaries(column),
    )
    .map(({ name }) => name);
  const counts = await countDistinct(dataset, names);
  return new Map(names.map((name, at) => [name, counts[at] ?? 0]));
}

async function proposeWith(
  {
    dataset,
    target,
    distinct,
    classifies,
    positiveLabel,
    derived: possible,
  }: Groundwork,
  { keys: folds, advice }: ProposedValidation,
): Promise<Proposed> {
  const chosen = await proposeFeatures(dataset, {
    ...dataset,
    distinct,
    derived: resolveDerived(possible, dataset.columns),
    target: target.name,
    foldColumn: folds.column ?? null,
  });
  const features = chosen.features.map(({ name }) => name);
  if (features.length === 0) {
    throw Refusal.at(
      "--target",
      ["No column is left to predict it from.", ...chosen.comment].join(" "),
    );
  }
  const derived = possible.filter(({ name }) => features.includes(name));
  const widths = chosen.features.map(({ name, type }) =>
    type === "text" ? (distinct.get(name) ?? 0) : 1,
  );
  const manyLevels = features.filter(
    (_, at) => (widths[at] ?? 0) > MANY_LEVELS,
  );
  const { models, comment: aboutModels } = proposeModels({
    rows: dataset.rows,
    width: widths.reduce((sum, width) => sum + width),
    hasManyLevels: manyLevels.length > 0,
    classifies,
    targetDeviation: target.std ?? 1,
  });
  const task = classifies ? "classification" : "regression";
  const planWith = async (keys: object) => {
    const config = parseConfig({
      name: "first",
      dataset: "files",
      target: target.name,
      task,
      derived,
      features,
      models,
      ...keys,
    });
    return (await planExperiment(config, dataset)).plan;
  };

  const first = await planWith({ validation: folds, positiveLabel });
  const positive = first.classes?.[1];
  const isTied = tiesToTarget({ ...dataset, derived: [], target: target.name });
  const { position } = first;
  const kernel =
    position &&
    !classifies &&
    ![position.latitude, position.longitude, position.time].some(isTied) &&
    proposeKernel(dataset, position);
  if (kernel) models.push(kernel);
  const validation =
    kernel && first.rows.used > 10 * KERNEL_SAMPLE_ROWS
      ? { ...folds, sampleRows: KERNEL_SAMPLE_ROWS }
      : folds;
  const metrics = classifies
    ? "areaUnderROC, areaUnderPR, logLoss or accuracy"
    : "rmse, mse, mae or r2";
  const keys: Proposal = [
    ["target", target.name, "The column to predict."],
    ["task", task, classifies ? "The target has two labels." : ""],
    ["positiveLabel", positive, "The label whose probability is predicted."],
    [
      "derived",
      derived.length > 0 ? derived : undefined,
      "The cycles and the trend that these times can show. A sine and a cosine together give the place in a cycle.",
    ],
    [
      "features",
      features,
      [
        "Remove any that would be unknown when you predict.",
        ...(manyLevels.length > 0
          ? [
              `Try it without ${quoteAll(manyLevels)} too: a category of so many levels harms if it has little effect.`,
            ]
          : []),
        ...chosen.comment,
      ].join("\n"),
    ],
    [
      "missing",
      "impute",
      "A missing number gets the training median. `drop` leaves its row out instead.",
    ],
    [
      "metric",
      classifies ? "areaUnderROC" : "rmse",
      `What ranks the candidates: ${metrics}.`,
    ],
    ["validation", validation, advice],
    [
      "models",
      models,
      [
        "Every point of each grid is tried. Depths and numbers of trees share fits, so more are cheap.",
        ...aboutModels,
      ].join("\n"),
    ],
  ];
  return {
    keys: keys.filter(([, value]) => value !== undefined),
    plan:
      kernel || classifies
        ? await planWith({ validation, positiveLabel: positive })
        : first,
  };
}

/** A first config for a dataset. It has been planned, so it is known to run. */
export async function propose(
  dataset: StoredDataset,
  targetName: string,
): Promise<Proposed> {
  const target = findColumn(dataset.columns, targetName, "--target");
  const distinct = await countAllDistinct(dataset, target);
  const task = await proposeTask(
    dataset,
    target,
    distinct.get(target.name) ?? 0,
  );
  const timeline = await surveyTimeline(dataset, distinct);
  const clock = await findTextClock(dataset, distinct, target.name);
  const derived = proposeTimeFeatures(dataset, timeline, clock, target.name);
  const groundwork = { ...task, dataset, target, distinct, derived };
  let refusal: unknown;
  for (const validation of proposeValidations(
    dataset,
    distinct,
    timeline,
    task.classifies,
  )) {
    try {
      return await proposeWith(groundwork, validation);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusal = error;
    }
  }
  throw refusal;
}
