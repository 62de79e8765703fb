// What folds do for more than two classes. The folds have the first claim on a rare class, and the test rows the next.

/** How many rows of each class are tested: its part, but never one that a fold needs. Later classes make up for those. */
export function testRowsByClass(
  counts: number[],
  wanted: number,
  folds: number,
): number[] {
  const tested = counts.map(() => 0);
  let [rowsLeft, lacking] = [counts.reduce((sum, rows) => sum + rows), wanted];
  for (const at of [...counts.keys()].sort((a, b) => counts[a] - counts[b])) {
    const part = Math.round((counts[at] * lacking) / rowsLeft);
    tested[at] = Math.max(0, Math.min(part, counts[at] - folds));
    rowsLeft -= counts[at];
    lacking -= tested[at];
  }
  return tested;
}

/** For each class, the groups that have it, in the given order. The class that is in fewest comes first. */
export function holdersAmong(
  groupsOfClass: Set<number>[],
  groups: number[],
): number[][] {
  return groupsOfClass
    .map((holders) => groups.filter((group) => holders.has(group)))
    .sort((a, b) => a.length - b.length);
}

/**
 * Starts each of `count` sets with groups that give it every class, as far as the groups go. It is
 * greedy: the rarest class is served first, and a set that lacks it gets the next free group that has it.
 */
export function coverClasses(
  holdersByClass: number[][],
  counts: number[],
  count: number,
): number[][] {
  const sets = Array.from({ length: count }, (): number[] => []);
  const taken = new Set<number>();
  const rowsIn = (set: number[]) =>
    set.reduce((sum, group) => sum + counts[group], 0);
  for (const holders of holdersByClass) {
    const hasClass = new Set(holders);
    const free = holders.filter((group) => !taken.has(group));
    const lacking = sets
      .filter((set) => !set.some((group) => hasClass.has(group)))
      .sort((a, b) => rowsIn(a) - rowsIn(b));
    lacking.slice(0, free.length).forEach((set, at) => {
      set.push(free[at]);
      taken.add(free[at]);
    });
  }
  return sets;
}
