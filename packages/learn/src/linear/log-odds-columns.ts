import type { ParamsOf } from "@gridfold/spec";
import type { TrainingSet } from "../features/training.js";
import { learnScaler, type Coefficients, type Scaler } from "./coefficients.js";
import type { Moments } from "./moments.js";

/** The objective adds Σ l1[j]·|w[j]| + ½ Σ l2[j]·w[j]². Only the intercept and the `free` columns may be other than 0. */
export interface Penalty {
  l1: number[];
  l2: number[];
  free: number[];
  fitIntercept: boolean;
}

/**
 * The columns as the logistic solvers see them. The first is the intercept's, and is 1.
 * A number is read as (x − anchor) × factor, and a category as 1 in its own column.
 */
export interface Columns {
  anchors: number[];
  factors: number[];
  penalty: Penalty;
  /** Without the intercept's. */
  scalers: Scaler[];
}

/** What the training rows weigh together. */
export function totalWeight({ fitWeights, targets }: TrainingSet): number {
  return fitWeights?.reduce((sum, weight) => sum + weight, 0) ?? targets.length;
}

/**
 * The penalty is λα Σ |s_j w_j| + λ(1−α)/2 Σ (s_j w_j)² over the scaled features.
 * As in Spark, s_j is the sample deviation, or 1 without standardization.
 */
export function prepareColumns(
  training: TrainingSet,
  { variables, covariance }: Moments,
  {
    regParam,
    elasticNetParam,
    standardization,
    fitIntercept,
  }: ParamsOf<"logistic">,
): Columns {
  // A weight counts as so many rows. But light rows are still as many observations, or n − 1 could be 0 or less.
  const rows = Math.max(totalWeight(training), training.targets.length);
  const columns = variables.slice(0, -1).map((variable, j) => {
    const deviation = Math.sqrt(
      Math.max(0, covariance[j * variables.length + j]),
    );
    const scaler = learnScaler(
      training.data.settings.scaling,
      variable,
      deviation,
    );
    const varies = deviation > 0;
    const factor = variable.isIndicator || !varies ? 1 : 1 / deviation;
    const unit =
      standardization && varies
        ? deviation * Math.sqrt(rows / (rows - 1))
        : scaler.scale;
    const anchor =
      fitIntercept && !variable.isIndicator ? variable.mean : scaler.offset;
    return { scaler, varies, factor, anchor, size: unit * factor };
  });
  const sizes = [0, ...columns.map(({ size }) => size)];
  return {
    anchors: [0, ...columns.map(({ anchor }) => anchor)],
    factors: [1, ...columns.map(({ factor }) => factor)],
    penalty: {
      l1: sizes.map((size) => regParam * elasticNetParam * size),
      l2: sizes.map((size) => regParam * (1 - elasticNetParam) * size * size),
      free: columns.flatMap(({ varies }, j) => (varies ? [j + 1] : [])),
      fitIntercept,
    },
    scalers: columns.map(({ scaler }) => scaler),
  };
}

/** `weights` may hold several classes, one after another. */
export function penaltyAt({ l1, l2 }: Penalty, weights: Float64Array): number {
  return weights.reduce((sum, weight, at) => {
    const j = at % l1.length;
    return sum + l1[j] * Math.abs(weight) + (l2[j] * weight * weight) / 2;
  }, 0);
}

/** A solver's answer, in the features' own units. */
export function toCoefficients(
  { anchors, factors, scalers }: Columns,
  solution: Float64Array,
  converged: boolean,
): Coefficients {
  const weights = scalers.map((_, j) => solution[j + 1] * factors[j + 1]);
  return {
    intercept: weights.reduce(
      (sum, weight, j) => sum - weight * anchors[j + 1],
      solution[0],
    ),
    weights,
    scalers,
    ...(!converged && { unconverged: true }),
  };
}
