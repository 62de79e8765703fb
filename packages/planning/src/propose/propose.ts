import {
  MANY_LEVELS,
  tiesToTarget,
  type StoredDataset,
} from "@gridfold/datasets";
import {
  DEFAULT_METRICS,
  findColumn,
  metricsFor,
  parseConfig,
  problemOf,
  quoteAll,
  resolveDerived,
  type ColumnSummary,
  type DerivedFeature,
  type Label,
  type Plan,
} from "@gridfold/spec";
import { planExperiment } from "../plan-experiment.js";
import { describeLeftOut, noFeatureLeft, proposeFeatures } from "./features.js";
import { firstAllowed } from "./first-allowed.js";
import { kernelSample, proposeKernel, proposeModels } from "./models.js";
import { surveyColumns } from "./survey-columns.js";
import {
  adviseOnRareClass,
  proposeTask,
  surveyValues,
  type Task,
} from "./target.js";
import { proposeValidations, type ProposedValidation } from "./validation.js";

/** A config's keys, each with what a newcomer should know about it. */
export type Proposal = [key: string, value: unknown, comment: string][];

export interface Proposed {
  keys: Proposal;
  plan: Plan;
}

/** What is decided before the validation is. */
interface Groundwork {
  task: Task;
  dataset: StoredDataset;
  target: ColumnSummary;
  distinct: ReadonlyMap<string, number>;
  derived: DerivedFeature[];
}

/** The features, and the models that suit them. */
async function proposeInputs(
  { dataset, target, distinct, task, derived: possible }: Groundwork,
  foldColumn: string | null,
) {
  const chosen = await proposeFeatures(dataset, {
    ...dataset,
    distinct,
    derived: resolveDerived(possible, dataset.columns),
    target: target.name,
    foldColumn,
  });
  const features = chosen.features.map(({ name }) => name);
  if (features.length === 0) throw noFeatureLeft(chosen.leftOut);
  const widths = chosen.features.map(({ name, type }) =>
    type === "text" ? (distinct.get(name) ?? 0) : 1,
  );
  const manyLevels = features.filter(
    (_, at) => (widths[at] ?? 0) > MANY_LEVELS,
  );
  const { models, comment: aboutModels } = proposeModels({
    rows: dataset.rows,
    features: features.length,
    width: widths.reduce((sum, width) => sum + width),
    hasManyLevels: manyLevels.length > 0,
    problem: problemOf({ classes: task.classes.map(({ label }) => label) }),
    targetDeviation: target.std ?? 1,
  });
  const caution = `Try it without ${quoteAll(manyLevels)} too: a category of so many levels harms if it has little effect.`;
  return {
    derived: possible.filter(({ name }) => features.includes(name)),
    features,
    aboutFeatures: [
      ...(manyLevels.length > 0 ? [caution] : []),
      ...describeLeftOut(chosen.leftOut),
    ],
    models,
    aboutModels,
  };
}

function commentOn(
  { target, task }: Groundwork,
  {
    derived,
    features,
    aboutFeatures,
    models,
    aboutModels,
  }: Awaited<ReturnType<typeof proposeInputs>>,
  { keys: validation, advice }: ProposedValidation,
  positiveLabel: Label | undefined,
): Proposal {
  const { kind } = task;
  const keys: Proposal = [
    ["target", target.name, "The column to predict."],
    ["task", kind === "regression" ? kind : "classification", task.reason],
    [
      "positiveLabel",
      positiveLabel,
      "The label whose probability is predicted.",
    ],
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
        ...aboutFeatures,
      ].join("\n"),
    ],
    [
      "missing",
      "impute",
      "boost and mlp learn from a missing number, and other types put the training median in its place. `drop` leaves its row out instead.",
    ],
    [
      "metric",
      DEFAULT_METRICS[kind],
      [
        `What ranks the candidates: ${metricsFor(kind).join(", ")}.`,
        ...adviseOnRareClass(task),
      ].join("\n"),
    ],
    ["validation", validation, advice],
    [
      "models",
      models,
      [
        "Every point of each grid is tried. boost, extraTrees and mlp need none: their defaults follow from the data.",
        ...aboutModels,
      ].join("\n"),
    ],
  ];
  return keys.filter(([, value]) => value !== undefined);
}

async function planProposal(
  keys: Proposal,
  dataset: StoredDataset,
): Promise<Plan> {
  const config = parseConfig({
    name: "first",
    dataset: "files",
    ...Object.fromEntries(keys.map(([key, value]) => [key, value])),
  });
  return (await planExperiment(config, dataset)).plan;
}

/** A first plan tells which label is positive, and whether a kernel can be added. */
async function proposeWith(
  groundwork: Groundwork,
  folds: ProposedValidation,
): Promise<Proposed> {
  const { dataset, target, task } = groundwork;
  const inputs = await proposeInputs(groundwork, folds.keys.column ?? null);
  const draft = commentOn(groundwork, inputs, folds, task.positiveLabel);
  const first = await planProposal(draft, dataset);
  const positive = task.kind === "binary" ? first.classes?.[1] : undefined;
  const isTied = tiesToTarget({ ...dataset, derived: [], target: target.name });
  const { position } = first;
  const kernel =
    position &&
    task.kind === "regression" &&
    ![position.latitude, position.longitude, position.time].some(isTied) &&
    proposeKernel(dataset, position);
  if (!kernel && positive === undefined) return { keys: draft, plan: first };

  const sample = kernel ? kernelSample(first.rows.used) : {};
  const keys = commentOn(
    groundwork,
    { ...inputs, models: [...inputs.models, ...(kernel ? [kernel] : [])] },
    { ...folds, keys: { ...folds.keys, ...sample } },
    positive,
  );
  return { keys, plan: await planProposal(keys, dataset) };
}

/** A first config for a dataset. It has been planned, so it is known to run. */
export async function propose(
  dataset: StoredDataset,
  targetName: string,
): Promise<Proposed> {
  const target = findColumn(dataset.columns, targetName, "target");
  const task = proposeTask(target, await surveyValues(dataset, target));
  const { distinct, timeline, timeFeatures } = await surveyColumns(
    dataset,
    target.name,
  );
  const groundwork = { task, dataset, target, distinct, derived: timeFeatures };
  return firstAllowed(
    proposeValidations(dataset, distinct, timeline, task.kind !== "regression"),
    (validation) => proposeWith(groundwork, validation),
  );
}
