import type { ParamsOf } from "@gridfold/spec";
import type { TrainingSet } from "../features/training.js";
import type { Coefficients } from "./coefficients.js";
import { solveElasticNet } from "./elastic-net.js";
import { dot } from "./least-squares.js";
import {
  LEAST_CURVATURE,
  LEAST_FALL,
  NEAR_ENOUGH,
  searchLine,
} from "./line-search.js";
import {
  penaltyAt,
  prepareColumns,
  toCoefficients,
  totalWeight,
  type Penalty,
} from "./log-odds-columns.js";
import type { Moments } from "./moments.js";
import { expand, type Expansion, type LogisticDesign } from "./newton.js";

/** The minimum of the loss's quadratic expansion plus the penalty. */
function aim(
  { gradient, hessian }: Expansion,
  { l1, l2, free, fitIntercept }: Penalty,
  weights: Float64Array,
): Float64Array {
  // A weight at 0 whose gradient is within its L1 penalty stays there for this step.
  const moving = free.filter(
    (j) => weights[j] !== 0 || Math.abs(gradient[j]) > l1[j],
  );
  const wanted = gradient.map((slope, j) => dot(hessian[j], weights) - slope);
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
      (j, at) => (wanted[j] - tie(j) * wanted[0]) / norms[at],
    ),
    l1: Float64Array.from(moving, (j, at) => l1[j] / norms[at]),
  });
  const aimed = new Float64Array(weights.length);
  moving.forEach((j, at) => (aimed[j] = solution[at] / norms[at]));
  if (fitIntercept) aimed[0] = (wanted[0] - dot(hessian[0], aimed)) / corner;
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
    const found = searchLine(from, aimed, { objective, promised }, (tried) => {
      expansion = expand(design, tried);
      return expansion.loss + penaltyAt(penalty, tried);
    });
    if (!found) return ended;
    weights = found.weights;
  }
}

/** Minimises the mean log loss of two classes, plus the penalty. */
export function solveLogistic(
  training: TrainingSet,
  moments: Moments,
  params: ParamsOf<"logistic">,
): Coefficients {
  const columns = prepareColumns(training, moments, params);
  const { anchors, factors, penalty } = columns;
  const total = totalWeight(training);
  const design = {
    inputs: training.inputs,
    labels: training.targets,
    rowWeights: training.fitWeights?.map(
      (weight) => (weight / total) * training.targets.length,
    ),
    anchors,
    factors,
  };
  const start = new Float64Array(anchors.length);
  const positives = Math.min(
    1 - 1e-12,
    Math.max(1e-12, moments.variables[anchors.length - 1].mean),
  );
  if (params.fitIntercept) start[0] = Math.log(positives / (1 - positives));
  const { solution, converged } = minimise(
    design,
    penalty,
    start,
    params.maxIter,
  );
  return toCoefficients(columns, solution, converged);
}
