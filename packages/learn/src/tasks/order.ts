/** A task, and the entries whose winners wait for it. */
interface Ordered {
  cost: number;
  entries: readonly number[];
}

/** How much of the work may go ahead of the longest chain. */
const QUICK_SHARE = 0.05;

function findQuickEntries(tasks: Ordered[]): Set<number> {
  const costs = new Map<number, number>();
  for (const { cost, entries } of tasks) {
    for (const entry of entries) {
      costs.set(entry, (costs.get(entry) ?? 0) + cost);
    }
  }
  let left = QUICK_SHARE * tasks.reduce((sum, { cost }) => sum + cost, 0);
  const quick = new Set<number>();
  for (const [entry, cost] of [...costs].sort((a, b) => a[1] - b[1])) {
    left -= cost;
    if (left < 0) break;
    quick.add(entry);
  }
  return quick;
}

/**
 * The longest chain of work first: a task's own cost, and then the refit that waits for it. So the
 * slowest refit runs beside other entries' folds, and not alone at the end. Only entries that take
 * almost no time go sooner. Left until last, their folds and refit would run one after the other.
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
  const quick = findQuickEntries(tasks);
  return tasks
    .map((task) => ({
      task,
      chain: chainOf(task),
      isQuick: task.entries.some((entry) => quick.has(entry)),
    }))
    .sort((a, b) => Number(b.isQuick) - Number(a.isQuick) || b.chain - a.chain)
    .map(({ task }) => task);
}
