import { byLongestChain } from "@gridfold/learn";
import type { Transaction } from "../database.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";
import type { Prisma } from "../generated/client.js";
import type { QueuedTask } from "../queue.js";
import { isPortfolio } from "../searches/time-budget.js";
import { queueOf } from "../trainers/routes.js";
import { prioritize } from "./priority.js";

export type NewTask = Omit<Prisma.TaskCreateManyInput, "priority"> & {
  /** Those whose refits wait for it. */
  entries: readonly number[];
};

/** Each member is finished before the next is begun, so that a time budget loses little. */
function byEntry(tasks: NewTask[]): NewTask[] {
  const placeOf = ({ kind, entry, entries }: NewTask) =>
    kind === "ensemble" || kind === "refitAll"
      ? Number.MAX_SAFE_INTEGER
      : (entry ?? Math.min(...entries));
  return tasks.toSorted((a, b) => placeOf(a) - placeOf(b));
}

/** Writes one experiment's new tasks, and returns those that can start. */
export async function addTasks(
  tx: Transaction,
  experiment: StoredExperiment,
  tasks: NewTask[],
  refitCosts: number[] = [],
): Promise<QueuedTask[]> {
  const ordered = isPortfolio(experiment)
    ? byEntry(tasks)
    : byLongestChain(tasks, refitCosts);
  const placed = await prioritize(
    tx,
    experiment.config,
    ordered.map(({ entries, ...task }) => ({
      ...task,
      queue: queueOf(experiment, [...entries, task.entry ?? []].flat()),
    })),
  );
  await tx.task.createMany({ data: placed });
  return placed.filter(({ status }) => status === "pending");
}
