import { findEnsemble, keepsFits, type Schedule } from "@gridfold/learn";
import type { NewTask } from "../tasks/add-tasks.js";
import type { StoredExperiment } from "./stored-experiment.js";

/** The tasks that wait for winners: refits, and what makes an ensemble. */
export function winnerTasks(
  { id, config, plan }: StoredExperiment,
  { refitCosts, memberCosts, allRowsCost }: Schedule,
): NewTask[] {
  const { models } = config;
  const ensemble = findEnsemble(models);
  const task = (
    kind: NewTask["kind"],
    name: string,
    job: string,
    more: Pick<NewTask, "cost" | "entry" | "folds">,
  ): NewTask => ({
    id: `${id}-${name}`,
    experimentId: id,
    entries: [],
    status: "blocked",
    kind,
    label: `${config.name}: ${job}`,
    ...more,
  });
  const tasks = models.flatMap(({ name }, entry) => {
    const own = { entry, cost: refitCosts[entry] ?? 0 };
    if (entry === ensemble?.entry) {
      return [
        task("ensemble", "ensemble", `weigh the members of ${name}`, own),
      ];
    }
    const folds = ensemble && !keepsFits(models, entry) ? plan.folds : [];
    const members = folds.map((_, fold) =>
      task(
        "member",
        `member${entry}-${fold}`,
        `fit the best ${name} for the ensemble, fold ${fold + 1}`,
        { entry, cost: memberCosts[entry] ?? 0, folds: [fold] },
      ),
    );
    const refit = task("refit", `refit${entry}`, `refit the best ${name}`, own);
    return ensemble?.foldModels ? members : [...members, refit];
  });
  if (allRowsCost === undefined) return tasks;
  const job = "refit the best model on all rows";
  return [...tasks, task("refitAll", "refit-all", job, { cost: allRowsCost })];
}
