import assert from "node:assert";
import { METRICS, type MetricName } from "@gridfold/spec";
import { allRows } from "../numeric/rows.js";
import { pick } from "../numeric/statistics.js";
import { USUAL_THRESHOLD, withinBounds, type Outcome } from "./outcome.js";
import { rankingOf, stepsOf, totalsOf } from "./ranking.js";

const PARTS = 5;

/** The threshold that gives these rows their best score: midway between two probabilities, and of equals the highest. */
export function chooseThreshold(outcome: Outcome, metric: MetricName): number {
  const { formula } = METRICS[metric];
  assert("ofClasses" in formula, "Only a metric of classes has a threshold");
  const predicted = withinBounds(outcome.problem, outcome.predicted);
  if (predicted.some(Number.isNaN)) return USUAL_THRESHOLD;
  const steps = stepsOf(rankingOf({ ...outcome, predicted }));
  const all = totalsOf(steps);
  if (all.positives === 0 || all.negatives === 0) return USUAL_THRESHOLD;

  const best = { score: -Infinity, threshold: USUAL_THRESHOLD };
  const above = { positives: 0, negatives: 0, lowest: NaN };
  const tryAbove = (next: number) => {
    const called = above.positives + above.negatives;
    const score = formula.ofClasses([
      {
        actual: all.negatives,
        called: all.positives + all.negatives - called,
        right: all.negatives - above.negatives,
      },
      { actual: all.positives, called, right: above.positives },
    ]);
    // Between neighbouring doubles the middle can round up, which would merge them.
    const middle = above.lowest / 2 + next / 2;
    if (!(score > best.score && above.lowest > next)) return;
    Object.assign(best, {
      score,
      threshold: middle < above.lowest ? middle : next,
    });
  };
  steps((positives, negatives, score) => {
    tryAbove(score);
    above.positives += positives;
    above.negatives += negatives;
    above.lowest = score;
  });
  tryAbove(0);
  return best.threshold;
}

/**
 * Calls each row by a threshold that was chosen on other rows. One chosen on the rows that are
 * scored would flatter the score, most of all where a class is rare.
 */
export function callByOthers(outcome: Outcome, metric: MetricName): Uint8Array {
  const { problem, actual, weights } = outcome;
  const predicted = withinBounds(problem, outcome.predicted);
  const turns = [0, 0];
  const parts = Uint8Array.from(actual, (label) => turns[label]++ % PARTS);
  const thresholds = Array.from({ length: PARTS }, (_, part) => {
    const rows = allRows(actual.length).filter((row) => parts[row] !== part);
    const others = {
      problem,
      actual: pick(actual, rows),
      predicted: pick(predicted, rows),
      weights: weights && pick(weights, rows),
    };
    return chooseThreshold(others, metric);
  });
  return parts.map((part, row) => Number(predicted[row] > thresholds[part]));
}
