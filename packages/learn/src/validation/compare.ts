import {
  higherIsBetter,
  METRICS,
  type Difference,
  type ExperimentConfig,
  type FoldSize,
  type Gap,
  type MetricName,
} from "@gridfold/spec";
import { summarize } from "../numeric/statistics.js";
import { unpackInfluence } from "../problem/pack-influence.js";
import { compareFolds, criticalT } from "./tie-test.js";

/** A gap is too small to matter if even the far end of its interval is under this fraction of the error. */
const NEGLIGIBLE = 0.01;

/**
 * Each row also trains the other folds' models, so a mean varies more than its rows alone suggest: twice as much
 * when two rows only predict each other. That is cautious for stable learners, and needed for the others.
 */
const OVERLAP = 2;

/** A candidate's scores by the experiment's metric. */
export interface Comparable {
  folds: number[];
  /** Packed, by fold. Earlier versions recorded none. */
  influences?: (string | null | undefined)[] | null;
}

/** How an experiment's scores came about. */
export interface Scoring {
  config: Pick<ExperimentConfig, "metric" | "validation">;
  plan: { folds: FoldSize[] };
}

/** All are null when there is no way to tell. */
export interface Comparison {
  difference: Difference | null;
  gap: Gap | null;
  tied: boolean | null;
}

/** How far a score is from perfect. Squared errors are rooted, so one threshold suits all metrics. */
export function errorOf(metric: MetricName, score: number): number {
  const shortfall = Math.max(0, higherIsBetter(metric) ? 1 - score : score);
  return METRICS[metric].isSquared ? Math.sqrt(shortfall) : shortfall;
}

export function influencesOf({ folds, influences }: Comparable) {
  return folds.map((_, fold) => {
    const packed = influences?.[fold];
    return packed ? unpackInfluence(packed) : undefined;
  });
}

/**
 * Half the width of the 95% interval of the mean of `scores`, from each fold's buckets of rows. Repeats score
 * the same rows again, so they count as one. Null unless most folds have buckets.
 */
export function marginByRows(
  { validation: { repeats = 1 } }: Scoring["config"],
  scores: number[],
  influences: (number[] | undefined)[],
): number | null {
  const known = influences.filter((each) => each !== undefined);
  if (2 * known.length <= scores.length) return null;
  let [squares, degrees] = [0, 0];
  for (const influence of known) {
    for (const each of influence) squares += each * each;
    degrees += influence.length - 1;
  }
  // The luck of one fit, or a fold that is one season, moves all its rows together. Only the folds show that.
  const variance = Math.max(
    (OVERLAP * squares) / known.length,
    (summarize(scores).std ?? 0) ** 2,
  );
  const margin =
    criticalT(Math.ceil(degrees / repeats)) *
    Math.sqrt((variance * repeats) / scores.length);
  return Number.isFinite(margin) ? margin : null;
}

function isNegligible(
  metric: MetricName,
  better: number,
  { low, high }: Difference,
): boolean {
  const most = Math.max(-low, high);
  const worst = higherIsBetter(metric) ? better - most : better + most;
  return errorOf(metric, worst) <= (1 + NEGLIGIBLE) * errorOf(metric, better);
}

/** Returns the function that gives other scores less these. Without buckets of rows, it has only the folds to go by. */
export function compareWith(
  { config, plan }: Scoring,
  reference: Comparable,
): (scores: Comparable) => Comparison {
  const theirs = influencesOf(reference);
  const theirMean = summarize(reference.folds).mean;
  const better = higherIsBetter(config.metric) ? Math.max : Math.min;
  return (scores) => {
    const gaps = scores.folds.map((own, fold) => own - reference.folds[fold]);
    const influences = influencesOf(scores).map((own, fold) => {
      const other = theirs[fold];
      return other && own?.map((each, bucket) => each - other[bucket]);
    });
    const margin = marginByRows(config, gaps, influences);
    if (margin === null) {
      const found = compareFolds(scores.folds, reference.folds, plan.folds);
      const gap = found.tied ? "unclear" : "real";
      return { ...found, gap: found.tied === null ? null : gap };
    }
    const { mean } = summarize(gaps);
    const difference = { mean, low: mean - margin, high: mean + margin };
    const best = better(theirMean, summarize(scores.folds).mean);
    if (isNegligible(config.metric, best, difference)) {
      return { difference, gap: "negligible", tied: true };
    }
    const tied = Math.abs(mean) <= margin;
    return { difference, gap: tied ? "unclear" : "real", tied };
  };
}
