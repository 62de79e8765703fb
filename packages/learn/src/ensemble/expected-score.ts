import { METRICS, type MetricName, type Terms } from "@gridfold/spec";
import { summarize } from "../numeric/statistics.js";
import { measure, termsOf, totalWeight } from "../problem/measure.js";
import type { Outcome } from "../problem/outcome.js";
import type { FoldScore } from "../study/score.js";
import type { Study } from "../study/study.js";
import { leftByAveraging } from "./averaging.js";
import type { OutOfFold } from "./out-of-fold.js";
import type { Mix } from "./weigh.js";

function meanTerm(outcome: Outcome, terms: Terms): number {
  const total = termsOf(outcome, terms).reduce(
    (sum, term, row) => sum + (outcome.weights?.[row] ?? 1) * term,
    0,
  );
  return total / totalWeight(outcome);
}

/** The score to expect on new rows. For a metric that is not a mean over rows, it is just the folds' mean. */
export function expectedScoreOf(
  study: Study,
  outOfFold: OutOfFold,
  { mix, outcome }: { mix: Mix; outcome: Outcome },
  scores: FoldScore[],
  metric: MetricName,
): number {
  const { formula } = METRICS[metric];
  if (!("terms" in formula) || formula.total === "median") {
    return summarize(scores.map(({ metrics }) => metrics[metric] ?? NaN)).mean;
  }
  const pooled = measure(outcome, [metric])[metric] ?? NaN;
  const lossOf = (own: Outcome) => meanTerm(own, formula.terms);
  const left = leftByAveraging(
    study,
    outOfFold,
    mix,
    (first, second, both) =>
      ((lossOf(first) + lossOf(second)) / 2 - lossOf(both)) / lossOf(outcome),
  );
  if (formula.total === "explained") return 1 - left * (1 - pooled);
  return pooled * (formula.total === "root" ? Math.sqrt(left) : left);
}
