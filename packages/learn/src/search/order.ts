/** A task, and the entries whose winners wait for it. */
interface Ordered {
  cost: number;
  entries: readonly number[];
}

/**
 * The longest chain of work first: a task's own cost, and then the refit that waits for it. So the
 * slowest refit runs beside other entries' folds, and not alone at the end.
 */
export function byLongestChain<Task extends Ordered>(
  tasks: Task[],
  refitCosts: number[],
): Task[] {
  const chainOf = ({ cost, entries }: Ordered) =>
    cost +
    entries.reduce(
      (most, entry) => Math.max(most, refitCosts.at(entry) ?? 0),
      0,
    );
  return tasks
    .map((task) => ({ task, chain: chainOf(task) }))
    .sort((a, b) => b.chain - a.chain)
    .map(({ task }) => task);
}
