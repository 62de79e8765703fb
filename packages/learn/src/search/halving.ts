import {
  DEFAULT_FACTOR,
  isRange,
  paramSchemas,
  type Params,
  type ParamValue,
  type ModelEntry,
  type PinnedTrainer,
  type Search,
  type Shape,
} from "@gridfold/spec";
import { treeCountOf, trialOf } from "../study/trial.js";

/** One round: how many candidates it has, and their share of the rows or trees unless they get all. */
export interface Rung {
  count: number;
  share?: number;
}

/** What a round must still get: if it is the only cheap one, and if there are several. */
const LEAST = { rows: [30, 500], trees: [1, 5] };

function mostTrees(
  { type, params, grid }: ModelEntry,
  key: string,
  { problem }: Shape,
  trainer: PinnedTrainer | undefined,
): number {
  const choices = grid[key] ?? [
    params[key] ??
      trainer?.resource?.default ??
      paramSchemas(type)[key].parse(undefined),
  ];
  const treesOf = (value: ParamValue) => {
    const trial: Params = trialOf(
      { type, params: { ...params, [key]: value } },
      { problem },
    ).params;
    return Number(trial[key]);
  };
  if (isRange(choices)) return choices.max;
  return choices.reduce<number>(
    (most, value) => Math.max(most, treesOf(value)),
    0,
  );
}

/**
 * Each round keeps one candidate in `factor` and gives it `factor` times more, and the last gets
 * everything. Rounds are added while enough candidates would be left to compare, and while the
 * first would still get enough to tell good from bad.
 */
export function rungsOf(
  model: ModelEntry,
  entry: number,
  candidates: number,
  { factor = DEFAULT_FACTOR, resource }: Search,
  shape: Shape,
): Rung[] {
  const treeCount = treeCountOf({ ...model, entry }, { ...shape, resource });
  const whole = treeCount
    ? mostTrees(model, treeCount, shape, shape.trainers?.[entry])
    : shape.trainRows;
  const [alone, ofSeveral] = LEAST[treeCount ? "trees" : "rows"];
  const counts = [candidates];
  for (;;) {
    const kept = Math.ceil(counts[counts.length - 1] / factor);
    const first = whole / factor ** counts.length;
    const isWorthwhile =
      counts.length === 1
        ? kept >= 2 && first >= alone
        : kept >= factor && first >= ofSeveral;
    if (!isWorthwhile) break;
    counts.push(kept);
  }
  return counts.map((count, round) => {
    const roundsLeft = counts.length - 1 - round;
    return roundsLeft === 0
      ? { count }
      : { count, share: 1 / factor ** roundsLeft };
  });
}
