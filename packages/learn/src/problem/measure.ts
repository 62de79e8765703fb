import type { Metrics } from "@gridfold/spec";
import { areasOf, rankScores, stepsOf } from "./ranking.js";

/** A probability is kept this far from 0 and 1, or one confident mistake would cost Infinity. */
const LEAST_CHANCE = 1e-15;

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

export function logLossOf(actual: number, probability: number): number {
  const kept = Math.min(1 - LEAST_CHANCE, Math.max(LEAST_CHANCE, probability));
  return -Math.log(actual === 1 ? kept : 1 - kept);
}

/** As in Spark, a row is called positive when its probability is above a half. */
export function isRight(actual: number, probability: number): boolean {
  return probability > 0.5 === (actual === 1);
}

/** All eight metrics. `actual` is 0 or 1, so `mse` is the Brier score. */
export function measureClasses(
  actual: Float64Array,
  predicted: Float64Array,
  ranking = rankScores(actual, predicted),
): Metrics {
  const errors = measure(actual, predicted);
  if (errors.mae === null) {
    return {
      ...errors,
      areaUnderROC: null,
      areaUnderPR: null,
      logLoss: null,
      accuracy: null,
    };
  }
  let loss = 0;
  let right = 0;
  for (let row = 0; row < actual.length; row++) {
    loss += logLossOf(actual[row], predicted[row]);
    if (isRight(actual[row], predicted[row])) right++;
  }
  const { areaUnderROC, areaUnderPR } = areasOf(stepsOf(ranking));
  return {
    ...errors,
    areaUnderROC: finite(areaUnderROC),
    areaUnderPR: finite(areaUnderPR),
    logLoss: loss / actual.length,
    accuracy: right / actual.length,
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
