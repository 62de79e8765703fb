// Caruana's greedy selection: each pick adds the member that most improves the mean of the picks so far.
import assert from "node:assert";
import { METRICS, type MetricName, type Terms } from "@gridfold/spec";
import { pick } from "../numeric/statistics.js";
import type { Outcome } from "../problem/outcome.js";

/** Rows on which members are compared, with one number from each. */
export interface Contest {
  terms: Terms;
  actual: Float64Array;
  weights: Float64Array | undefined;
  /** By member. */
  predicted: Float64Array[];
}

function termsFor(metric: MetricName): Terms | undefined {
  const { formula } = METRICS[metric];
  return "terms" in formula && formula.total !== "median"
    ? formula.terms
    : undefined;
}

/**
 * Some rows of the members' outcomes. Classifiers are judged by log loss whatever the metric: it rewards
 * honest probabilities, and is far less noisy than a count of mistakes. That needs only the true class's.
 */
export function contestOf(
  outcomes: Outcome[],
  metric: MetricName,
  rows: Uint32Array,
): Contest {
  const [{ problem, actual, weights }] = outcomes;
  const { kind, outputs } = problem;
  const judged = kind === "regression" ? metric : "logLoss";
  const terms = termsFor(judged) ?? termsFor("mae");
  assert(terms);
  return {
    terms,
    actual: pick(actual, rows).map((target) => (outputs > 1 ? 1 : target)),
    weights: weights && pick(weights, rows),
    predicted: outcomes.map(({ predicted }) =>
      Float64Array.from(
        rows,
        (row) => predicted[row * outputs + (outputs > 1 ? actual[row] : 0)],
      ),
    ),
  };
}

/** By member. They add up to 1. Of equal members the first is picked, and of equal blends the one with fewest picks. */
export function chooseWeights(
  { terms, actual, weights, predicted }: Contest,
  picks: number,
): number[] {
  const [sums, mean, losses] = [0, 1, 2].map(
    () => new Float64Array(actual.length),
  );
  const lossWith = (added: Float64Array, count: number) => {
    for (let row = 0; row < mean.length; row++) {
      mean[row] = (sums[row] + added[row]) / count;
    }
    terms({ actual, predicted: mean, outputs: 1 }, losses);
    let total = 0;
    for (let row = 0; row < losses.length; row++) {
      total += weights ? weights[row] * losses[row] : losses[row];
    }
    return Number.isNaN(total) ? Infinity : total;
  };
  const counts = predicted.map(() => 0);
  let best: { loss: number; weights: number[] } | undefined;
  for (let count = 1; count <= picks; count++) {
    const tried = predicted.map((added) => lossWith(added, count));
    const loss = Math.min(...tried);
    const member = tried.indexOf(loss);
    counts[member]++;
    predicted[member].forEach((value, row) => (sums[row] += value));
    if (!best || loss < best.loss) {
      best = { loss, weights: counts.map((each) => each / count) };
    }
  }
  assert(best, "There is at least one pick");
  return best.weights;
}

/** The weighted mean of equally long lists. */
export function blend(lists: Float64Array[], weights: number[]): Float64Array {
  const sums = new Float64Array(lists[0].length);
  lists.forEach((list, member) => {
    const weight = weights[member];
    if (weight === 0) return;
    for (let at = 0; at < sums.length; at++) sums[at] += weight * list[at];
  });
  return sums;
}
