import type { ParamsOf } from "@gridfold/spec";
import type { TrainingSet } from "../features/training.js";
import { learnScaler, type Coefficients } from "./coefficients.js";
import { solveElasticNet } from "./elastic-net.js";
import { dot } from "./least-squares.js";
import type { Moments } from "./moments.js";
import { expand, type Expansion, type LogisticDesign } from "./newton.js";

/** Newton's method ends when a step promises less than this. Separable classes end by it too. */
const LEAST_FALL = 1e-13;
const MOST_HALVINGS = 30;

/** A fit that is cut short with less than this still to gain is not worth a warning. */
const NEAR_ENOUGH = 1e-8;

/** Keeps a step finite where every probability has rounded to 0 or 1. */
const LEAST_CURVATURE = 1e-14;

/** The objective adds Σ l1[j]·|w[j]| + ½ Σ l2[j]·w[j]². Only the `free` columns may be other than 0. */
interface Penalty {
  l1: number[];
  l2: number[];
  free: number[];
  fitIntercept: boolean;
}

function penaltyAt({ l1, l2 }: Penalty, weights: Float64Array): number {
  return weights.reduce(
    (sum, weight, j) =>
      sum + l1[j] * Math.abs(weight) + (l2[j] * weight * weight) / 2,
    0,
  );
}

/** The minimum of the loss's quadratic expansion plus the penalty. */
function aim(
  { gradient, hessian }: Expansion,
  { l1, l2, free, fitIntercept }: Penalty,
  weights: Float64Array,
): Float64Array {
  // A weight at 0 whose pull is within its L1 penalty stays there for this step.
  const moving = free.filter(
    (j) => weights[j] !== 0 || Math.abs(gradient[j]) > l1[j],
  );
  const pulls = gradient.map((slope, j) => dot(hessian[j], weights) - slope);
  // The intercept has no penalty, so it is solved for and taken out.
  const corner = hessian[0][0] + LEAST_CURVATURE;
  const tie = (j: number) => (fitIntercept ? hessian[0][j] / corner : 0);
  const curvature = (i: number, j: number) =>
    hessian[i][j] - tie(i) * hessian[0][j];
  const norms = moving.map((j) =>
    Math.sqrt(Math.max(0, curvature(j, j)) + l2[j] + LEAST_CURVATURE),
  );
  const { solution } = solveElasticNet({
    matrix: moving.map((i, row) =>
      Float64Array.from(moving, (j, at) =>
        i === j ? 1 : curvature(i, j) / norms[row] / norms[at],
      ),
    ),
    wanted: Float64Array.from(
      moving,
      (j, at) => (pulls[j] - tie(j) * pulls[0]) / norms[at],
    ),
    l1: Float64Array.from(moving, (j, at) => l1[j] / norms[at]),
  });
  const aimed = new Float64Array(weights.length);
  moving.forEach((j, at) => (aimed[j] = solution[at] / norms[at]));
  if (fitIntercept) aimed[0] = (pulls[0] - dot(hessian[0], aimed)) / corner;
  return aimed;
}

/** Proximal Newton steps, each halved until it helps. No start depends on another candidate. */
function minimise(
  design: LogisticDesign,
  penalty: Penalty,
  start: Float64Array,
  steps: number,
): { solution: Float64Array; converged: boolean } {
  let weights = start;
  let expansion = expand(design, weights);
  for (let step = 0; ; step++) {
    const from = weights;
    const aimed = aim(expansion, penalty, from);
    const way = aimed.map((weight, j) => weight - from[j]);
    const objective = expansion.loss + penaltyAt(penalty, from);
    const promised =
      penaltyAt(penalty, from) -
      penaltyAt(penalty, aimed) -
      dot(expansion.gradient, way);
    const ended = { solution: from, converged: promised <= NEAR_ENOUGH };
    if (step === steps || !(promised > LEAST_FALL)) return ended;
    for (let halvings = 0; weights === from; halvings++) {
      if (halvings > MOST_HALVINGS) return ended;
      const length = 2 ** -halvings;
      const tried =
        halvings === 0
          ? aimed
          : from.map((weight, j) => weight + length * way[j]);
      expansion = expand(design, tried);
      if (
        expansion.loss + penaltyAt(penalty, tried) <=
        objective - 1e-4 * length * promised
      ) {
        weights = tried;
      }
    }
  }
}

/**
 * Minimises the mean log loss + λα Σ |s_j w_j| + λ(1−α)/2 Σ (s_j w_j)² over the scaled features.
 * As in Spark, s_j is the sample deviation, or 1 without standardization.
 */
export function solveLogistic(
  { inputs, targets, data }: TrainingSet,
  { variables, covariance }: Moments,
  {
    regParam,
    elasticNetParam,
    standardization,
    fitIntercept,
    maxIter,
  }: ParamsOf<"logistic">,
): Coefficients {
  const rows = targets.length;
  const columns = variables.slice(0, -1).map((variable, j) => {
    const deviation = Math.sqrt(
      Math.max(0, covariance[j * variables.length + j]),
    );
    const scaler = learnScaler(data.settings.scaling, variable, deviation);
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
  const design = {
    inputs,
    labels: targets,
    anchors: [0, ...columns.map(({ anchor }) => anchor)],
    factors: [1, ...columns.map(({ factor }) => factor)],
  };
  const penalty = {
    l1: [0, ...columns.map(({ size }) => regParam * elasticNetParam * size)],
    l2: [
      0,
      ...columns.map(
        ({ size }) => regParam * (1 - elasticNetParam) * size * size,
      ),
    ],
    free: columns.flatMap(({ varies }, j) => (varies ? [j + 1] : [])),
    fitIntercept,
  };
  const start = new Float64Array(columns.length + 1);
  const positives = Math.min(
    1 - 1e-12,
    Math.max(1e-12, variables[columns.length].mean),
  );
  if (fitIntercept) start[0] = Math.log(positives / (1 - positives));

  const { solution, converged } = minimise(design, penalty, start, maxIter);
  const weights = columns.map(({ factor }, j) => solution[j + 1] * factor);
  return {
    intercept: weights.reduce(
      (sum, weight, j) => sum - weight * columns[j].anchor,
      solution[0],
    ),
    weights,
    scalers: columns.map(({ scaler }) => scaler),
    ...(!converged && { unconverged: true }),
  };
}
