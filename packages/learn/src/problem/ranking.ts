import type { Steps } from "@gridfold/spec";
import { remembered } from "../numeric/remembered.js";
import { weighSorted } from "../numeric/statistics.js";
import { sortDoubles } from "../wasm/sort.js";
import type { Outcome } from "./outcome.js";

/** The scores of one class's rows, ascending. */
interface RankedClass {
  scores: Float64Array;
  /** As `weighSorted` gives them. Absent means 1 for every row. */
  weights?: Float64Array;
}

export interface Ranking {
  positives: RankedClass;
  negatives: RankedClass;
}

/** The values of the positive rows, and those of the others. */
function splitByClass(actual: Float64Array, values: Float64Array) {
  const both = new Float64Array(actual.length);
  let front = 0;
  let back = actual.length;
  for (let row = 0; row < actual.length; row++) {
    both[actual[row] === 1 ? front++ : --back] = values[row];
  }
  return [both.subarray(0, front), both.subarray(front)];
}

/** Of two classes. */
export const rankingOf = remembered(
  ({ actual, predicted, weights }: Outcome): Ranking => {
    const weightsOf = weights && splitByClass(actual, weights);
    const [positives, negatives] = splitByClass(actual, predicted).map(
      (scores, side): RankedClass => {
        if (!weightsOf) return { scores: sortDoubles(scores) };
        const sorted = sortDoubles(scores.slice());
        return {
          scores: sorted,
          weights: weighSorted(sorted, scores, weightsOf[side]),
        };
      },
    );
    return { positives, negatives };
  },
);

/** The scores must not be NaN. */
export function stepsOf(ranking: Ranking): Steps {
  const { scores: positives, weights: positiveWeights } = ranking.positives;
  const { scores: negatives, weights: negativeWeights } = ranking.negatives;
  return (visit) => {
    let positive = positives.length;
    let negative = negatives.length;
    while (positive + negative > 0) {
      const score = Math.max(
        positive > 0 ? positives[positive - 1] : -Infinity,
        negative > 0 ? negatives[negative - 1] : -Infinity,
      );
      const positiveEnd = positive;
      const negativeEnd = negative;
      while (positive > 0 && !(positives[positive - 1] < score)) positive--;
      while (negative > 0 && !(negatives[negative - 1] < score)) negative--;
      visit(
        weightOf(positiveWeights, positive, positiveEnd),
        weightOf(negativeWeights, negative, negativeEnd),
        score,
      );
    }
  };
}

function weightOf(
  weights: Float64Array | undefined,
  start: number,
  end: number,
) {
  return weights && start < end ? weights[start] : end - start;
}

/** The weight of all the rows of each class. */
export function totalsOf(steps: Steps): {
  positives: number;
  negatives: number;
} {
  const totals = { positives: 0, negatives: 0 };
  steps((positives, negatives) => {
    totals.positives += positives;
    totals.negatives += negatives;
  });
  return totals;
}
