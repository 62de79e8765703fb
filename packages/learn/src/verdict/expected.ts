// The best of many scores owes something to luck. So the choice is made again many times, with some buckets of
// rows counting for more and the others for less, and each choice is scored with the weights the other way round.
// That score is independent of the choice, and so unbiased. No model is fitted again.
import { higherIsBetter, METRICS, type Verdict } from "@gridfold/spec";
import { hash, Purpose, seedKey } from "../numeric/random.js";
import { influencesOf, marginByRows } from "../validation/compare.js";
import { compareFolds } from "../validation/tie-test.js";
import { winnerOf, type Evidence, type RankedCandidate } from "./evidence.js";

/** Each is used with its mirror image too, so that a clear winner gets no correction at all. */
const RESAMPLES = 200;

/** How far the weights move for the choice. At 1 it would be made on half the rows, and be needlessly poor. */
const TILT = 0.5;

/** Beyond this rank, ever fewer candidates stand for their neighbours. */
const ALL_UP_TO = 100;

function contenders(ranked: RankedCandidate[]): RankedCandidate[] {
  const some = [];
  for (let at = 0; at < ranked.length; at += 1 + Math.floor(at / ALL_UP_TO)) {
    some.push(ranked[at]);
  }
  return some;
}

/** For each candidate, the independent pieces of luck in its mean: those of buckets, or else of folds. */
function piecesOfLuck({ config }: Evidence, ranked: RankedCandidate[]) {
  const { length } = ranked[0].folds;
  const unpacked = ranked.map(influencesOf);
  const shared = [...Array<number>(length).keys()].filter((fold) =>
    unpacked.every((influences) => influences[fold]),
  );
  const perRepeat = length / (config.validation.repeats ?? 1);
  const hasBuckets = 2 * shared.length > length;
  const scale =
    1 / Math.sqrt(perRepeat * (hasBuckets ? shared.length : length - 1));
  return ranked.map(({ folds, mean }, at) => {
    const pieces = hasBuckets
      ? shared.flatMap((fold) => unpacked[at][fold] ?? [])
      : folds.map((score) => score - mean);
    return Float64Array.from(pieces, (piece) => piece && piece * scale);
  });
}

/** By how much the first of `all` flatters the choice of the best. It is never negative. */
function optimismOf(evidence: Evidence, all: RankedCandidate[]): number {
  if (all.length < 2) return 0;
  const { metric, seed } = evidence.config;
  const ranked = contenders(all);
  const pieces = piecesOfLuck(evidence, ranked);
  const sign = higherIsBetter(metric) ? -1 : 1;
  const behind = ranked.map(({ mean }) => sign * (mean - ranked[0].mean));
  let total = 0;
  for (let resample = 0; resample < RESAMPLES; resample++) {
    const key = hash(seedKey(seed, Purpose.verdict), resample);
    const signs = pieces[0].map((_, at) => (hash(key, at) & 1 ? 1 : -1));
    const luck = pieces.map((own) => {
      let sum = 0;
      for (let at = 0; at < own.length; at++) sum += signs[at] * own[at];
      return sum;
    });
    const [one, mirror] = [TILT, -TILT].map((tilt) => {
      const tilted = behind.map((gap, at) => gap + tilt * luck[at]);
      return tilted.indexOf(Math.min(...tilted));
    });
    total += behind[one] + behind[mirror] + (luck[mirror] - luck[one]) / TILT;
  }
  return Number.isFinite(total) ? total / (2 * RESAMPLES) : 0;
}

/** An ensemble's folds allow for the choice of its weights, but not for that of each member within its entry. */
function optimismOfMembers(evidence: Evidence, best: RankedCandidate): number {
  const { candidates } = evidence;
  const weights = winnerOf(evidence, best)?.findings?.ensemble?.weights ?? [];
  return weights.reduce((sum, { index, weight }) => {
    const entry = candidates.find((each) => each.index === index)?.entry;
    const rivals = candidates.filter((each) => each.entry === entry);
    return sum + weight * optimismOf(evidence, rivals);
  }, 0);
}

function marginOf({ config, plan }: Evidence, best: RankedCandidate) {
  const { folds, mean } = best;
  const level = folds.map(() => mean);
  return (
    marginByRows(config, folds, influencesOf(best)) ??
    compareFolds(folds, level, plan.folds).difference?.high
  );
}

/** The score to expect on new rows of the first of `choices`, which are all that could have been delivered. */
export function expectScore(
  evidence: Evidence,
  choices: RankedCandidate[],
): NonNullable<Verdict["expected"]> {
  const { metric } = evidence.config;
  const [best] = choices;
  const own = winnerOf(evidence, best)?.findings?.ensemble?.expectedScore;
  // Both come from the luck of the same candidates, so they do not add up.
  const optimism = Math.max(
    optimismOf(evidence, choices),
    optimismOfMembers(evidence, best),
  );
  const isHigher = higherIsBetter(metric);
  const { formula } = METRICS[metric];
  const least =
    "total" in formula && formula.total === "explained" ? -Infinity : 0;
  const possible = (score: number) =>
    Math.max(least, isHigher ? Math.min(1, score) : score);
  const score = possible(
    (own ?? best.mean) + (isHigher ? -optimism : optimism),
  );
  const margin = marginOf(evidence, best) ?? NaN;
  return {
    score,
    interval: Number.isFinite(margin)
      ? { low: possible(score - margin), high: possible(score + margin) }
      : null,
  };
}
