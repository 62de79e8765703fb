import { gridSize, keyOfValue, type ModelEntry } from "@gridfold/spec";
import { groupBy } from "../numeric/group-by.js";
import { axisOf, type Axis } from "../search/space.js";
import { summarize } from "../numeric/statistics.js";
import type { RankedCandidate } from "./evidence.js";

const MOST_LEVELS = 10;

/** A smaller sample of a space says nothing of what matters in it. */
const LEAST_SAMPLE = 8;

/** Groups by value; or, where a sample has few candidates for each value, by stretches of values. */
function levelsOf(
  axis: Axis,
  ranked: RankedCandidate[],
  isWholeGrid: boolean,
): RankedCandidate[][] {
  const byValue = groupBy(ranked, ({ params }) => keyOfValue(params[axis.key]));
  const most = Math.min(MOST_LEVELS, Math.round(Math.sqrt(ranked.length)));
  if (isWholeGrid || !axis.isOrdered || byValue.length <= most) return byValue;
  const valueOf = ([first]: RankedCandidate[]) =>
    Number(first.params[axis.key]);
  let before = 0;
  return groupBy(
    byValue.sort((a, b) => valueOf(a) - valueOf(b)),
    ({ length }) =>
      Math.floor((((before += length) - length / 2) * most) / ranked.length),
  ).map((stretch) => stretch.flat());
}

function spreadOf(group: RankedCandidate[]): number {
  const { std } = summarize(group.map(({ mean }) => mean));
  return (std ?? 0) ** 2 * (group.length - 1);
}

/**
 * Each searched parameter's main effect: the share of the scores' variance that lies between its
 * values. In a sample, what chance alone would put there is taken off. Most important first.
 */
export function weighParams(
  entry: ModelEntry,
  ranked: RankedCandidate[],
): { name: string; share: number }[] {
  const isWholeGrid = ranked.length === gridSize(entry);
  if (!isWholeGrid && ranked.length < LEAST_SAMPLE) return [];
  const isFlat = ranked[0].mean === ranked[ranked.length - 1].mean;
  const total = spreadOf(ranked);
  const shares = Object.entries(entry.grid)
    .map(([key, choices]) => axisOf(entry.type, key, choices))
    .filter(({ size }) => size > 1)
    .map((axis) => {
      const levels = levelsOf(axis, ranked, isWholeGrid);
      const within = levels.reduce((sum, level) => sum + spreadOf(level), 0);
      const allowance = isWholeGrid
        ? 1
        : (ranked.length - 1) / (ranked.length - levels.length);
      const share = 1 - (allowance * within) / total;
      return { name: axis.key, share: !isFlat && share > 1e-12 ? share : 0 };
    });
  // A search that follows its scores makes parameters move together, and so claim the same variance.
  const claimed = Math.max(
    1,
    shares.reduce((sum, { share }) => sum + share, 0),
  );
  return shares
    .map(({ name, share }) => ({ name, share: share / claimed }))
    .sort((a, b) => b.share - a.share);
}
