import type { ExperimentConfig } from "@gridfold/spec";
import type { Transaction } from "../database.js";

// Weighted fair queuing. A task's place is the virtual time at which it would end if each
// experiment had its share of the fleet. BullMQ's priorities are small whole numbers, so they hold
// that time's logarithm, and tasks that end up with the same one start in order of arrival.

const SMALLEST_COST = 1e7;
const FIRST_TIME = 1e4;
const STEPS_PER_DOUBLING = 40_000;
/** BullMQ's priorities end a little above this. */
const LOWEST = 2_000_000;

/** Each step of an experiment's `priority` doubles its share. */
function durationOf(cost: number, priority: number): number {
  return Math.max(cost, SMALLEST_COST) / 2 ** priority;
}

/**
 * When the first of the tasks that are owed began, or 0 if the fleet is idle. A refit may have
 * waited long in a place that it got at submission, so it counts only if no score is owed.
 */
async function readVirtualTime(tx: Transaction): Promise<number> {
  const [first] = await tx.$queryRaw<
    { place: number; cost: number; priority: number | null }[]
  >`
    SELECT t.priority AS place, t.cost, (e.config ->> 'priority')::int AS priority
    FROM unnest('{pending,running}'::task_status[]) AS owed (status),
         unnest('{true,false}'::boolean[]) AS kinds (only_scores),
         LATERAL (
           SELECT priority, cost, experiment_id FROM tasks
           WHERE status = owed.status AND (kind = 'score' OR NOT only_scores) ORDER BY priority LIMIT 1
         ) t JOIN experiments e ON e.id = t.experiment_id
    ORDER BY only_scores DESC, place LIMIT 1`;
  if (!first) return 0;
  const ends = FIRST_TIME * (2 ** ((first.place - 1) / STEPS_PER_DOUBLING) - 1);
  return Math.max(0, ends - durationOf(first.cost, first.priority ?? 0));
}

/**
 * Gives one experiment's new tasks their places, in order. All of a small experiment goes ahead
 * of a large one's long tasks, and two large ones take turns.
 */
export async function prioritize<Task extends { cost: number }>(
  tx: Transaction,
  { priority }: ExperimentConfig,
  tasks: Task[],
): Promise<(Task & { priority: number })[]> {
  let time = await readVirtualTime(tx);
  return tasks.map((task) => {
    time += durationOf(task.cost, priority);
    const steps = Math.floor(
      STEPS_PER_DOUBLING * Math.log2(1 + time / FIRST_TIME),
    );
    return { ...task, priority: Math.min(LOWEST, 1 + steps) };
  });
}
