import {
  surveyRows,
  type StoredDataset,
  type Survey,
} from "@gridfold/datasets";
import {
  checkProblem,
  counted,
  ENGINE,
  limits,
  problemOf,
  Refusal,
  settleConfig,
  type Design,
  type DroppedRows,
  type ExperimentConfig,
  type SubmittedConfig,
  type TaskName,
} from "@gridfold/spec";
import { findClasses, type Classified } from "./classes.js";
import { designExperiment } from "./design.js";
import { checkMetricTargets } from "./metric-targets.js";

/** What is predicted, from which columns and rows. */
export interface Settled {
  config: ExperimentConfig;
  design: Design;
  survey: Survey;
  classified: Classified | undefined;
  warnings: string[];
}

export function noRowsLeft(dropped: DroppedRows[]): Refusal {
  const reasons = dropped.map(
    ({ reason, count }) => `${counted(count, "row")} because ${reason}`,
  );
  const cause =
    reasons.length > 0
      ? `Dropped: ${reasons.join("; ")}.`
      : "The dataset is empty.";
  return Refusal.at("dataset", `No rows are left to train on. ${cause}`);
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
  if (survey.rows === 0) throw noRowsLeft(survey.dropped);
  if ((survey.valueCounts?.values.length ?? 0) > limits.foldValues) {
    throw Refusal.at(
      "validation.column",
      `It may have at most ${counted(limits.foldValues, "distinct value")}. Derive a coarser one, such as days.`,
    );
  }
  return survey;
}

/** Finds what is predicted and from which rows, and with that the defaults that a config leaves open. */
export async function settleProblem(
  submitted: SubmittedConfig,
  dataset: StoredDataset,
): Promise<Settled> {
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
