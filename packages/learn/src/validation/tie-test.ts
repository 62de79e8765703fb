import type { FoldSize } from "@gridfold/spec";
import { summarize } from "./metrics.js";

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

/**
 * Whether a paired t-test fails to tell two candidates' fold scores apart. Training sets overlap,
 * so the variance has the Nadeau-Bengio correction. Null when there is only one fold.
 */
export function isTied(
  scores: number[],
  others: number[],
  folds: FoldSize[],
): boolean | null {
  const { mean, std } = summarize(
    scores.map((score, fold) => score - others[fold]),
  );
  if (std === null) return null;
  if (mean === 0) return true;
  const validationRows = folds.reduce(
    (sum, fold) => sum + fold.validationRows,
    0,
  );
  const trainRows = folds.reduce((sum, fold) => sum + fold.trainRows, 0);
  const error = std * Math.sqrt(1 / scores.length + validationRows / trainRows);
  return twoSidedP(mean / error, scores.length - 1) >= SIGNIFICANCE;
}
