import type { Metrics } from "@gridfold/spec";

function finite(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

export function measure(
  actual: Float64Array,
  predicted: Float64Array,
): Metrics {
  const count = actual.length;
  // Offsets from the first value make the spread of equal targets exactly 0.
  const origin = actual[0];
  let offsets = 0;
  for (let row = 0; row < count; row++) offsets += actual[row] - origin;
  const meanOffset = offsets / count;

  let squaredError = 0;
  let absoluteError = 0;
  let spread = 0;
  for (let row = 0; row < count; row++) {
    const error = actual[row] - predicted[row];
    const deviation = actual[row] - origin - meanOffset;
    squaredError += error * error;
    absoluteError += Math.abs(error);
    spread += deviation * deviation;
  }
  return {
    rmse: finite(Math.sqrt(squaredError / count)),
    mse: finite(squaredError / count),
    mae: finite(absoluteError / count),
    r2: finite(1 - squaredError / spread),
  };
}

/** The mean, added in fold order, and the sample deviation, which one fold does not have. */
export function summarize(folds: number[]): {
  mean: number;
  std: number | null;
} {
  const mean = folds.reduce((sum, score) => sum + score, 0) / folds.length;
  const spread = folds.reduce((sum, score) => sum + (score - mean) ** 2, 0);
  return { mean, std: finite(Math.sqrt(spread / (folds.length - 1))) };
}
