import type { Diagnostics } from "@gridfold/spec";
import { calledIn, withinBounds, type Outcome } from "../problem/outcome.js";

const BINS = 10;

/**
 * A classifier's reliability curve: rows in bins of equal width by the probability of the second of two classes,
 * or of the predicted one of more. Empty bins are left out.
 */
export function traceReliability(outcome: Outcome): Diagnostics["calibration"] {
  const { problem, actual, weights } = outcome;
  const { outputs } = problem;
  const probabilities = withinBounds(problem, outcome.predicted);
  const called = outputs > 1 ? calledIn(outcome) : undefined;
  const bins = Array.from({ length: BINS }, () => ({
    predicted: 0,
    observed: 0,
    rows: 0,
  }));
  for (let row = 0; row < actual.length; row++) {
    const chance = probabilities[row * outputs + (called?.[row] ?? 0)];
    if (!Number.isFinite(chance)) continue;
    const weight = weights ? weights[row] : 1;
    const bin = bins[Math.min(BINS - 1, Math.floor(chance * BINS))];
    bin.predicted += weight * chance;
    bin.observed += actual[row] === (called?.[row] ?? 1) ? weight : 0;
    bin.rows += weight;
  }
  return bins
    .filter(({ rows }) => rows > 0)
    .map(({ predicted, observed, rows }) => ({
      predicted: predicted / rows,
      observed: observed / rows,
      rows,
    }));
}
