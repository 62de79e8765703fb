import type { Difference, FoldSize } from "@gridfold/spec";
import { summarize } from "../numeric/statistics.js";

const SIGNIFICANCE = 0.05;

/** P(|T| > t) for Student's T. For whole degrees of freedom it is a finite trigonometric sum. */
export function twoSidedP(t: number, degrees: number): number {
  const angle = Math.atan(Math.abs(t) / Math.sqrt(degrees));
  const cosine = Math.cos(angle);
  const odd = degrees % 2;
  let term = odd ? cosine : 1;
  let sum = 0;
  for (let power = odd; power <= degrees - 2; power += 2) {
    sum += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  const series = Math.sin(angle) * sum;
  return 1 - (odd ? (2 / Math.PI) * (angle + series) : series);
}

const criticalValues = new Map<number, number>();

/** The t beyond which a two-sided test rejects, found by bisection. */
export function criticalT(degrees: number): number {
  const known = criticalValues.get(degrees);
  if (known !== undefined) return known;
  let low = 0;
  let high = 16;
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    if (twoSidedP(middle, degrees) >= SIGNIFICANCE) low = middle;
    else high = middle;
  }
  criticalValues.set(degrees, low);
  return low;
}

/**
 * Two candidates are tied when the mean of their differences by fold is, in size, at most this
 * many of those differences' sample deviations: a paired t-test. Training sets overlap, so the
 * variance has the Nadeau-Bengio correction. Null when there is only one fold.
 */
export function tieFactor(folds: FoldSize[]): number | null {
  if (folds.length < 2) return null;
  const validationRows = folds.reduce(
    (sum, fold) => sum + fold.validationRows,
    0,
  );
  const trainRows = folds.reduce((sum, fold) => sum + fold.trainRows, 0);
  return (
    criticalT(folds.length - 1) *
    Math.sqrt(1 / folds.length + validationRows / trainRows)
  );
}

/** `scores` less `others`, with its 95% interval. Both answers are null for one fold. */
export function compareFolds(
  scores: number[],
  others: number[],
  folds: FoldSize[],
): { difference: Difference | null; tied: boolean | null } {
  const { mean, std } = summarize(
    scores.map((score, fold) => score - others[fold]),
  );
  const factor = tieFactor(folds);
  if (std === null || factor === null) return { difference: null, tied: null };
  const margin = factor * std;
  return {
    difference: { mean, low: mean - margin, high: mean + margin },
    tied: Math.abs(mean) <= margin,
  };
}
