import type { ParamsOf, Scaling } from "@gridfold/spec";
import { solveElasticNet } from "./elastic-net.js";
import type { Moments, Variable } from "./moments.js";

/** The model is fitted to (x - offset) / scale. */
export interface Scaler {
  offset: number;
  scale: number;
}

/** In the features' own units, whatever the scaling: prediction = intercept + Σ weight × x. */
export interface Coefficients {
  intercept: number;
  weights: number[];
  scalers: Scaler[];
  /** Present if the solver gave up before it reached the minimum. */
  unconverged?: true;
}

export function learnScaler(
  scaling: Scaling,
  variable: Variable,
  deviation: number,
): Scaler {
  if (scaling === "none" || variable.isIndicator) {
    return { offset: 0, scale: 1 };
  }
  if (scaling === "standard") {
    return { offset: variable.mean, scale: deviation || 1 };
  }
  return { offset: variable.least, scale: variable.most - variable.least || 1 };
}

/**
 * Minimises (1/2n) Σ (y − b − z·w)² + λα Σ |s_j w_j| + λ(1−α)/(2σ_y) Σ (s_j w_j)² over the
 * scaled features z, where s_j is z_j's deviation, or 1 without standardization.
 */
export function solveCoefficients(
  { variables, covariance }: Moments,
  scaling: Scaling,
  {
    regParam,
    elasticNetParam,
    standardization,
    fitIntercept,
  }: ParamsOf<"linear">,
): Coefficients {
  const count = variables.length;
  const target = count - 1;
  const deviations = variables.map((_, j) =>
    Math.sqrt(Math.max(0, covariance[j * count + j])),
  );
  const scalers = variables
    .slice(0, target)
    .map((variable, j) => learnScaler(scaling, variable, deviations[j]));

  // The fit passes through these: the means, or with no intercept the origin of the scaled space.
  const anchors = variables.map(({ mean }, j) =>
    fitIntercept ? mean : (scalers[j]?.offset ?? 0),
  );
  const shifts = variables.map(({ mean }, j) => mean - anchors[j]);
  const moment = (i: number, j: number) =>
    covariance[i * count + j] + shifts[i] * shifts[j];

  // A constant target has no deviation to divide by. Spark then takes its size.
  const targetDeviation =
    deviations[target] || Math.abs(variables[target].mean) || 1;
  const l2 = (regParam * (1 - elasticNetParam)) / targetDeviation;
  const varying = [...scalers.keys()].filter((j) => deviations[j] !== 0);
  const penaltyUnits = varying.map((j) =>
    standardization ? deviations[j] : scalers[j].scale,
  );
  const norms = varying.map((j, at) =>
    Math.sqrt(moment(j, j) + l2 * penaltyUnits[at] ** 2),
  );

  const { solution, converged } = solveElasticNet({
    matrix: varying.map((i, row) =>
      Float64Array.from(varying, (j, at) =>
        i === j ? 1 : moment(i, j) / norms[row] / norms[at],
      ),
    ),
    wanted: Float64Array.from(
      varying,
      (j, at) => moment(j, target) / norms[at],
    ),
    l1: Float64Array.from(
      penaltyUnits,
      (unit, at) => (regParam * elasticNetParam * unit) / norms[at],
    ),
  });

  const weights = scalers.map(() => 0);
  varying.forEach((j, at) => (weights[j] = solution[at] / norms[at]));
  const intercept = weights.reduce(
    (sum, weight, j) => sum - weight * anchors[j],
    anchors[target],
  );
  return {
    intercept,
    weights,
    scalers,
    ...(!converged && { unconverged: true }),
  };
}
