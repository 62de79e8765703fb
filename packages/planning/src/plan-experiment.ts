import { sharingDatabase, type StoredDataset } from "@gridfold/datasets";
import type { CheckedConfig, PlanView, SubmittedConfig } from "@gridfold/spec";
import { planAuto } from "./auto/plan-auto.js";
import { checkEntries } from "./entries.js";
import { checkLogTargets } from "./log-target.js";
import { checkWork, planWork, type Planned } from "./plan-work.js";
import { splitRows } from "./rehearse.js";
import { settleProblem } from "./settle-problem.js";
import { planWarnings } from "./warnings.js";

async function planListed(
  submitted: SubmittedConfig,
  dataset: StoredDataset,
): Promise<Planned> {
  const settled = await settleProblem(submitted, dataset);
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

/** Works out all that a config means for a dataset, or refuses it. It needs no database. */
export function planExperiment(
  checked: CheckedConfig,
  dataset: StoredDataset,
): Promise<Planned> {
  return sharingDatabase(dataset, (shared) =>
    checked.models === "auto"
      ? planAuto(checked, shared)
      : planListed(checked, shared),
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
    ...(plan.auto && { auto: plan.auto }),
  };
}
