import { sortDoubles } from "../wasm/sort.js";

/** Scores of the rows of each class, ascending. */
export interface Ranking {
  positives: Float64Array;
  negatives: Float64Array;
}

/** Calls its visitor with how many rows of each class share a score, from the highest score down. */
export type Steps = (
  visit: (positives: number, negatives: number) => void,
) => void;

/** `actual` is 0 or 1. */
export function rankScores(
  actual: Float64Array,
  scores: Float64Array,
): Ranking {
  const both = new Float64Array(actual.length);
  let front = 0;
  let back = actual.length;
  for (let row = 0; row < actual.length; row++) {
    both[actual[row] === 1 ? front++ : --back] = scores[row];
  }
  return {
    positives: sortDoubles(both.subarray(0, front)),
    negatives: sortDoubles(both.subarray(front)),
  };
}

/** The scores must not be NaN. */
export function stepsOf({ positives, negatives }: Ranking): Steps {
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
      visit(positiveEnd - positive, negativeEnd - negative);
    }
  };
}

/**
 * Trapezoids over the distinct scores, as in Spark. The ROC curve starts at (0, 0), and the PR
 * curve at recall 0 with its first precision. Both areas are NaN unless there are two classes.
 */
export function areasOf(steps: Steps): {
  areaUnderROC: number;
  areaUnderPR: number;
} {
  const sums = { found: 0, mistaken: 0, roc: 0, pr: 0, precision: 0 };
  steps((positives, negatives) => {
    const before = sums.found + sums.mistaken;
    sums.roc += negatives * (sums.found + positives / 2);
    sums.found += positives;
    sums.mistaken += negatives;
    const precision = sums.found / (sums.found + sums.mistaken);
    sums.pr +=
      (positives * (precision + (before === 0 ? precision : sums.precision))) /
      2;
    sums.precision = precision;
  });
  const { found, mistaken, roc, pr } = sums;
  return {
    areaUnderROC: roc / (found * mistaken),
    areaUnderPR: mistaken > 0 ? pr / found : NaN,
  };
}
