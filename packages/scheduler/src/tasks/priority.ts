const SMALLEST_COST = 1e7;
const STEPS_PER_DOUBLING = 50_000;
/** BullMQ's priorities end a little above this. */
const LOWEST = 2_000_000;

/**
 * Gives each of an experiment's tasks, in order, a priority that grows with the work up to and
 * including it. So they start in that order, and all of a small experiment goes ahead of whatever
 * in a large one lies beyond as much work.
 */
export function prioritize<Task extends { cost: number }>(
  tasks: Task[],
): (Task & { priority: number })[] {
  let work = 0;
  return tasks.map((task) => {
    work += Math.max(task.cost, SMALLEST_COST);
    const steps = Math.round(
      STEPS_PER_DOUBLING * Math.log2(work / SMALLEST_COST),
    );
    return { ...task, priority: Math.min(LOWEST, 1 + steps) };
  });
}
