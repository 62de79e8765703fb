import {
  METRIC_NAMES,
  METRICS,
  type Interval,
  type MetricName,
} from "@gridfold/spec";
import { drawBelow, hash, Purpose, seedKey } from "../numeric/random.js";
import type { Buckets } from "../problem/influence.js";
import { weighClasses } from "../problem/labels.js";
import type { Outcome } from "../problem/outcome.js";
import type { Predicted } from "./predicted.js";
import { Resampler } from "./resampled.js";

/** Resampling this many buckets of rows estimates the rows' own spread to about 3%. */
export const BOOTSTRAP_BUCKETS = 500;
const RESAMPLES = 1000;

/** Resamples of fewer rows of a class than this cannot show how others would differ. */
const LEAST_CLASS_ROWS = 10;

export type Intervals = Partial<Record<MetricName, Interval>>;

/** Among many classes, a rare one matters little to a mean over rows. Of two, it matters to every metric. */
function hasEnoughRows(
  { problem, actual }: Outcome,
  name: MetricName,
): boolean {
  if (problem.kind === "regression") return true;
  const { formula, isMean } = METRICS[name];
  const isOverRows =
    problem.kind === "multiclass" && ("terms" in formula || isMean);
  return isOverRows
    ? actual.length >= 2 * LEAST_CLASS_ROWS
    : weighClasses(problem, actual, undefined).every(
        (rows) => rows >= LEAST_CLASS_ROWS,
      );
}

function drawBuckets(count: number, seed: number): Float64Array[] {
  return Array.from({ length: RESAMPLES }, (_, resample) => {
    const key = hash(seedKey(seed, Purpose.bootstrap), resample);
    const draws = new Float64Array(count);
    for (let at = 0; at < count; at++) draws[drawBelow(count, key, at)]++;
    return draws;
  });
}

/** 95% percentile intervals. A metric has none when it, or most of its resamples, are undefined. */
export function bootstrap(
  { outcome, metrics }: Omit<Predicted, "rows">,
  buckets: Buckets,
  seed: number,
): Intervals {
  if (buckets.count < 2) return {};
  const resampler = new Resampler(outcome, buckets);
  const resamples = drawBuckets(buckets.count, seed);
  const everyOnce = new Float64Array(buckets.count).fill(1);
  const intervals: Intervals = {};
  for (const name of METRIC_NAMES) {
    const exact = metrics[name] ?? null;
    if (exact === null || !hasEnoughRows(outcome, name)) continue;
    const { formula, higherIsBetter } = METRICS[name];
    const { of, isCoarse } = resampler.statisticOf(formula);
    const values = Float64Array.from(resamples, of)
      .filter(Number.isFinite)
      .sort();
    if (values.length < RESAMPLES / 2) continue;
    const at = (share: number) => {
      const value = values[Math.round(share * (values.length - 1))];
      if (!isCoarse) return value;
      // The interval is moved back by as much as the levels moved the score.
      const moved = Math.max(0, value + exact - of(everyOnce));
      return higherIsBetter ? Math.min(1, moved) : moved;
    };
    intervals[name] = { low: at(0.025), high: at(0.975) };
  }
  return intervals;
}
