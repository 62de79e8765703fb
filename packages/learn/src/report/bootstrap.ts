import type { Interval, MetricName, Metrics } from "@gridfold/spec";
import { drawBelow, hash, Purpose, seedKey } from "../numeric/random.js";
import { areasOf } from "../problem/ranking.js";
import { isRight, logLossOf } from "../problem/measure.js";
import { countBelow } from "../validation/strata.js";
import type { Buckets } from "./buckets.js";
import type { Predicted } from "./predicted.js";

/** Resampling this many buckets of rows estimates the rows' own spread to about 3%. */
export const BOOTSTRAP_BUCKETS = 500;
const RESAMPLES = 1000;
const EDGES_PER_CLASS = 64;

/** Resamples of fewer rows of a class than this cannot show how others would differ. */
const LEAST_CLASS_ROWS = 10;

export type Intervals = Partial<Record<MetricName, Interval>>;

/** Metrics from how many times each bucket was drawn. */
type Statistic = (draws: Float64Array) => Partial<Record<MetricName, number>>;

function weigh(draws: Float64Array, sums: Float64Array): number {
  let total = 0;
  for (let at = 0; at < draws.length; at++) total += draws[at] * sums[at];
  return total;
}

function meanStatistic(
  { actual, predicted, ranking }: Predicted,
  { count, ofRow }: Buckets,
): Statistic {
  const [rows, squared, absolute, offsets, spread, losses, right] = Array.from(
    { length: 7 },
    () => new Float64Array(count),
  );
  for (let row = 0; row < actual.length; row++) {
    const bucket = ofRow[row];
    const error = actual[row] - predicted[row];
    const offset = actual[row] - actual[0];
    rows[bucket]++;
    squared[bucket] += error * error;
    absolute[bucket] += Math.abs(error);
    offsets[bucket] += offset;
    spread[bucket] += offset * offset;
    if (ranking) {
      losses[bucket] += logLossOf(actual[row], predicted[row]);
      if (isRight(actual[row], predicted[row])) right[bucket]++;
    }
  }
  return (draws) => {
    const drawn = weigh(draws, rows);
    const mean = (sums: Float64Array) => weigh(draws, sums) / drawn;
    const mse = mean(squared);
    const variance = mean(spread) - mean(offsets) ** 2;
    return {
      rmse: Math.sqrt(mse),
      mse,
      mae: mean(absolute),
      r2: variance > 1e-12 * mean(spread) ? 1 - mse / variance : NaN,
      ...(ranking && { logLoss: mean(losses), accuracy: mean(right) }),
    };
  };
}

/** Scores are cut into levels at quantiles of each class, so a resample needs only counts. */
function areaStatistic(
  { actual, predicted, ranking }: Predicted,
  { count, ofRow }: Buckets,
): Statistic {
  if (!ranking) return () => ({});
  const quantiles = [ranking.positives, ranking.negatives].flatMap((scores) =>
    Array.from(
      { length: scores.length > 0 ? EDGES_PER_CLASS : 0 },
      (_, at) =>
        scores[Math.floor(((at + 0.5) * scores.length) / EDGES_PER_CLASS)],
    ),
  );
  const edges = Float64Array.from(new Set(quantiles)).sort();
  // Two for each level, the negatives first: the rows that each bucket has there.
  const cells = Array.from(
    { length: 2 * (edges.length + 1) },
    () => new Float64Array(count),
  );
  for (let row = 0; row < actual.length; row++) {
    cells[2 * countBelow(edges, predicted[row]) + actual[row]][ofRow[row]]++;
  }
  const occupied = cells.map((rows) =>
    Uint16Array.from([...rows.keys()].filter((bucket) => rows[bucket] > 0)),
  );
  const drawnIn = (cell: number, draws: Float64Array) => {
    const [buckets, rows] = [occupied[cell], cells[cell]];
    let total = 0;
    for (let at = 0; at < buckets.length; at++) {
      total += draws[buckets[at]] * rows[buckets[at]];
    }
    return total;
  };
  return (draws) =>
    areasOf((visit) => {
      for (let level = edges.length; level >= 0; level--) {
        const positives = drawnIn(2 * level + 1, draws);
        const negatives = drawnIn(2 * level, draws);
        if (positives + negatives > 0) visit(positives, negatives);
      }
    });
}

/** 95% percentile intervals. A metric has none when it, or most of its resamples, are undefined. */
export function bootstrap(
  scored: Predicted,
  buckets: Buckets,
  seed: number,
): Intervals {
  const { ranking } = scored;
  const rarer = ranking
    ? Math.min(ranking.positives.length, ranking.negatives.length)
    : Infinity;
  if (buckets.count < 2 || rarer < LEAST_CLASS_ROWS) return {};
  const [means, areas] = [
    meanStatistic(scored, buckets),
    areaStatistic(scored, buckets),
  ];
  const draws = new Float64Array(buckets.count).fill(1);
  const coarse = areas(draws);
  const resamples = Array.from({ length: RESAMPLES }, (_, resample) => {
    const key = hash(seedKey(seed, Purpose.bootstrap), resample);
    draws.fill(0);
    for (let at = 0; at < draws.length; at++) {
      draws[drawBelow(draws.length, key, at)]++;
    }
    return { ...means(draws), ...areas(draws) };
  });

  const intervals: Intervals = {};
  for (const metric of Object.keys(scored.metrics) as (keyof Metrics)[]) {
    const exact = scored.metrics[metric] ?? null;
    const values = Float64Array.from(resamples, (each) => each[metric] ?? NaN)
      .filter(Number.isFinite)
      .sort();
    if (exact === null || values.length < RESAMPLES / 2) continue;
    const at = (share: number) => {
      const value = values[Math.round(share * (values.length - 1))];
      // Levels move an area a little. The interval is moved back by as much.
      const rough = coarse[metric];
      return rough === undefined
        ? value
        : Math.min(1, Math.max(0, value + exact - rough));
    };
    intervals[metric] = { low: at(0.025), high: at(0.975) };
  }
  return intervals;
}
