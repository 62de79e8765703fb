import type { Candidate, Shape } from "@gridfold/spec";
import {
  nextRound,
  planRounds,
  type SearchSettings,
} from "../search/rounds.js";
import { scheduleTasks, type Schedule } from "./schedule.js";

export interface SearchSchedule extends Schedule {
  /** By entry: roughly what all its rounds after the first will cost. */
  laterCosts: number[];
}

/** Later rounds are not known yet. Evenly spaced members of the first stand in for them. */
function standIns(
  first: Candidate[],
  count: number,
  share: number | undefined,
): Candidate[] {
  return Array.from({ length: count }, (_, at) => ({
    ...first[Math.floor(((at + 0.5) * first.length) / count)],
    share,
  }));
}

/** The first round of every entry and its tasks, with the work of the whole search. */
export function scheduleSearch(
  config: SearchSettings,
  shape: Shape,
): { candidates: Candidate[]; schedule: SearchSchedule } {
  const firstRounds = config.models.map((_, entry) =>
    nextRound(config, shape, entry, []),
  );
  const candidates = firstRounds.flat();
  const schedule = scheduleTasks(candidates, shape, config.models);
  const work = { ...schedule.work };
  const laterCosts = firstRounds.map((first, entry) => {
    const known = new Map<string, Schedule>();
    let cost = 0;
    for (const { count, share } of planRounds(config, shape, entry).slice(1)) {
      const key = `${count} ${share}`;
      const later =
        known.get(key) ??
        scheduleTasks(standIns(first, count, share), shape, config.models);
      known.set(key, later);
      if (config.search.method !== "halving") work.candidates += count;
      work.fits += later.work.fits;
      work.sharedFits += later.work.sharedFits;
      work.tasks += later.scoreTasks.length;
      cost += later.scoreTasks.reduce((sum, task) => sum + task.cost, 0);
    }
    return cost;
  });
  return { candidates, schedule: { ...schedule, work, laterCosts } };
}
