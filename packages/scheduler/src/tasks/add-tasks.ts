import { byLongestChain } from "@gridfold/learn";
import type { ExperimentConfig } from "@gridfold/spec";
import type { Transaction } from "../database.js";
import type { Prisma } from "../generated/client.js";
import type { QueuedTask } from "../queue.js";
import { prioritize } from "./priority.js";

export type NewTask = Omit<Prisma.TaskCreateManyInput, "priority"> & {
  /** Those whose refits wait for it. */
  entries: readonly number[];
};

/** Writes one experiment's new tasks, and returns those that can start. */
export async function addTasks(
  tx: Transaction,
  config: ExperimentConfig,
  tasks: NewTask[],
  refitCosts: number[] = [],
): Promise<QueuedTask[]> {
  const ordered = byLongestChain(tasks, refitCosts).map(
    ({ entries: _entries, ...task }) => task,
  );
  const placed = await prioritize(tx, config, ordered);
  await tx.task.createMany({ data: placed });
  return placed.filter(({ status }) => status === "pending");
}
