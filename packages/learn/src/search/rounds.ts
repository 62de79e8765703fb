import {
  countCandidates,
  DEFAULT_ROUND_SIZE,
  gridSize,
  isRange,
  type Candidate,
  type ExperimentConfig,
  type Params,
  type Shape,
} from "@gridfold/spec";
import { hash, Purpose, seedKey } from "../numeric/random.js";
import { pointsOf } from "./grid.js";
import { rungsOf, type Rung } from "./halving.js";
import { drawPoints, spreadPoints } from "./sampling.js";
import { Space } from "./space.js";
import { OPENING_TRIALS, proposePoints } from "./tpe.js";

export type SearchSettings = Pick<
  ExperimentConfig,
  "search" | "models" | "seed"
>;

/** One candidate's result in one round. */
export interface Evaluation {
  index: number;
  params: Params;
  round: number;
  share?: number | null;
  /** Lower is better. Null if it failed. */
  loss: number | null;
}

/** The rounds that an entry's search has, unless candidates fail or its time runs out. */
export function planRounds(
  { search, models }: Omit<SearchSettings, "seed">,
  shape: Shape,
  entry: number,
): Rung[] {
  const count = countCandidates(models[entry], search);
  if (search.method === "halving") {
    return rungsOf(models[entry], entry, count, search, shape);
  }
  // With trials for every point there is nothing to choose.
  if (search.method !== "tpe" || count === gridSize(models[entry])) {
    return [{ count }];
  }
  const { roundSize = DEFAULT_ROUND_SIZE } = search;
  const rounds = [
    { count: Math.min(count, Math.max(OPENING_TRIALS, roundSize)) },
  ];
  for (let left = count - rounds[0].count; left > 0; left -= roundSize) {
    rounds.push({ count: Math.min(left, roundSize) });
  }
  return rounds;
}

/** By the entry's name, so that adding or moving other entries leaves its draws alone. */
function searchKey({ seed, models }: SearchSettings, entry: number): number {
  return Buffer.from(models[entry].name).reduce(
    (key, byte) => hash(key, byte),
    seedKey(seed, Purpose.search),
  );
}

function openingPoints(
  config: SearchSettings,
  entry: number,
  count: number,
): Params[] {
  const model = config.models[entry];
  if (count === gridSize(model) && !Object.values(model.grid).some(isRange)) {
    return pointsOf(model);
  }
  const draw = config.search.method === "tpe" ? spreadPoints : drawPoints;
  return draw(new Space(model), count, searchKey(config, entry));
}

function lossOf({ loss }: Evaluation): number {
  return loss !== null && Number.isFinite(loss) ? loss : Infinity;
}

/** Best first and failures last. Ties go to the earlier candidate, so the given order is lost. */
function rank(history: readonly Evaluation[]): Evaluation[] {
  return history.toSorted((a, b) => lossOf(a) - lossOf(b) || a.index - b.index);
}

/**
 * The candidates that an entry tries next, given every evaluation of its finished rounds in any
 * order. None means that it is finished. One whose index is in the history is promoted to a larger
 * share. Each entry owns a range of indices, which the config alone fixes.
 */
export function nextRound(
  config: SearchSettings,
  shape: Shape,
  entry: number,
  history: readonly Evaluation[],
): Candidate[] {
  const { models, search } = config;
  const last = history.reduce((most, { round }) => Math.max(most, round), -1);
  const next = planRounds(config, shape, entry).at(last + 1);
  if (!next) return [];
  const { count, ...allowance } = next;
  const candidate = (index: number, params: Params): Candidate => ({
    index,
    entry,
    type: models[entry].type,
    params,
    ...allowance,
  });
  const ranked = rank(history);
  const scored = ranked.filter((each) => lossOf(each) < Infinity);

  if (search.method === "halving" && last >= 0) {
    return scored
      .filter(({ round }) => round === last)
      .slice(0, count)
      .sort((a, b) => a.index - b.index)
      .map(({ index, params }) => candidate(index, params));
  }
  const points =
    last < 0
      ? openingPoints(config, entry, count)
      : proposePoints(
          new Space(models[entry]),
          { ranked: ranked.map(({ params }) => params), scored: scored.length },
          count,
          searchKey(config, entry),
        );
  const first = models
    .slice(0, entry)
    .reduce(
      (sum, earlier) => sum + countCandidates(earlier, search),
      history.length,
    );
  return points.map((params, at) => candidate(first + at, params));
}
