import { sharingDatabase, type StoredDataset } from "@gridfold/datasets";
import {
  distinctTrainers,
  problemOf,
  type CheckedConfig,
  type PlanView,
  type SubmittedConfig,
} from "@gridfold/spec";
import { planAuto } from "./auto/plan-auto.js";
import { checkEntries } from "./entries.js";
import { checkLogTargets } from "./log-target.js";
import { checkWork, planWork, type Planned } from "./plan-work.js";
import { splitRows } from "./rehearse.js";
import { settleProblem, type Settled } from "./settle-problem.js";
import {
  chooseTrainers,
  pinTrainers,
  withTrainersTask,
  type Fleet,
} from "./trainers.js";
import { planWarnings } from "./warnings.js";

async function settleWithTrainers(
  submitted: SubmittedConfig,
  dataset: StoredDataset,
  fleet: Fleet | undefined,
): Promise<Settled> {
  if (submitted.models.every(({ trainer }) => trainer === undefined)) {
    return settleProblem(submitted, dataset);
  }
  if (!fleet) {
    const settled = await settleProblem(submitted, dataset);
    settled.warnings.push(
      "The trainers and their parameters are checked against the workers when the config is run.",
    );
    return settled;
  }
  const { chosen, warnings: ofVersions } = chooseTrainers(submitted, fleet);
  const settled = await settleProblem(
    withTrainersTask(submitted, chosen),
    dataset,
  );
  const { config, design } = settled;
  const { pinned, warnings } = pinTrainers(config, problemOf(design), chosen);
  settled.warnings.push(...ofVersions, ...warnings);
  return { ...settled, design: { ...design, trainers: pinned } };
}

async function planListed(
  submitted: SubmittedConfig,
  dataset: StoredDataset,
  fleet: Fleet | undefined,
): Promise<Planned> {
  const settled = await settleWithTrainers(submitted, dataset, fleet);
  const { config, design, survey, classified, warnings } = settled;
  await checkLogTargets(config, design, dataset);
  warnings.push(...(await checkEntries(config, design, dataset)));
  const split = await splitRows(config, design, dataset, survey, classified);
  warnings.push(...checkWork(settled, split));
  const planned = await planWork(settled, split, dataset);
  const { plan, candidates, schedule } = planned;
  plan.warnings.push(
    ...planWarnings(config, candidates, plan.folds, schedule, plan.shape),
  );
  return planned;
}

/** Works out all that a config means for a dataset, or refuses it. It needs no database. Without a `fleet`, the plan cannot be run if it has trainers. */
export function planExperiment(
  checked: CheckedConfig,
  dataset: StoredDataset,
  fleet?: Fleet,
): Promise<Planned> {
  return sharingDatabase(dataset, (shared) =>
    checked.models === "auto"
      ? planAuto(checked, shared)
      : planListed(checked, shared, fleet),
  );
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
    ...(plan.trainers && {
      trainers: distinctTrainers(Object.values(plan.trainers)),
    }),
    ...(plan.auto && { auto: plan.auto }),
  };
}
