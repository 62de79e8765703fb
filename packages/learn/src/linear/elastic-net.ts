import { dot, solveNormalEquations } from "./least-squares.js";

/** Minimise ½ xᵀ·matrix·x − wanted·x + Σ l1[j]·|x[j]|. The matrix has a unit diagonal. */
export interface Quadratic {
  matrix: Float64Array[];
  wanted: Float64Array;
  l1: Float64Array;
}

const SWEEPS_PER_ROUND = 20;
const MOST_ROUNDS = 1000;
const TOLERANCE = 1e-12;

/** Rounding can keep a fit from the tolerance. One that ends this near is not worth a warning. */
const NEAR_ENOUGH = 1e-9;

/** Among collinear features the quadratic has no minimum. This makes it merely very far away. */
const DAMPING = 1e-10;

/** `wanted − matrix·x`: the squared error's gradient, negated. */
function descentAt(
  { matrix, wanted }: Quadratic,
  x: Float64Array,
): Float64Array {
  return wanted.map((value, j) => value - dot(matrix[j], x));
}

/** One pass of coordinate descent. Returns the largest change. */
function sweep(
  { matrix, l1 }: Quadratic,
  x: Float64Array,
  descent: Float64Array,
): number {
  let largest = 0;
  for (let j = 0; j < x.length; j++) {
    const free = x[j] + descent[j];
    const next = Math.abs(free) > l1[j] ? free - Math.sign(free) * l1[j] : 0;
    const change = next - x[j];
    if (change === 0) continue;
    x[j] = next;
    const row = matrix[j];
    for (let other = 0; other < x.length; other++) {
      descent[other] -= change * row[other];
    }
    largest = Math.max(largest, Math.abs(change));
  }
  return largest;
}

/** The exact minimum up to `x + way`. On that line the objective is a parabola with a kink at each 0. */
export function minimumAlong(
  x: Float64Array,
  way: Float64Array,
  {
    descent,
    curvature,
    l1,
  }: { descent: Float64Array; curvature: number; l1: Float64Array },
): { step: number; reached: Float64Array } {
  let slope = way.reduce(
    (sum, value, j) => sum + value * (Math.sign(x[j]) * l1[j] - descent[j]),
    0,
  );
  const kinkOf = (j: number) => -x[j] / way[j];
  const crossing = [...x.keys()]
    .filter((j) => way[j] * x[j] < 0)
    .sort((a, b) => kinkOf(a) - kinkOf(b));
  let step = 0;
  for (const j of crossing) {
    if (kinkOf(j) > 1 || slope + curvature * kinkOf(j) >= 0) break;
    step = kinkOf(j);
    slope += 2 * l1[j] * Math.abs(way[j]);
  }
  if (slope < 0 && curvature > 0) {
    step = Math.max(step, Math.min(1, -slope / curvature));
  }
  const reached = x.map((value, j) =>
    kinkOf(j) === step ? 0 : value + step * way[j],
  );
  return { step, reached };
}

/**
 * Descent crawls when features are nearly collinear. While the signs hold it is a plain
 * quadratic, so this heads straight for that one's minimum, for as long as it helps.
 */
function jump(quadratic: Quadratic, x: Float64Array): Float64Array {
  const { matrix, l1 } = quadratic;
  const descent = descentAt(quadratic, x);
  const active = [...x.keys()].filter((j) => x[j] !== 0);
  const newton = solveNormalEquations(
    active.map((i) =>
      Float64Array.from(active, (j) => matrix[i][j] + (i === j ? DAMPING : 0)),
    ),
    Float64Array.from(active, (j) => descent[j] - Math.sign(x[j]) * l1[j]),
  );
  const way = new Float64Array(x.length);
  active.forEach((j, at) => (way[j] = newton[at]));
  const curvature = way.reduce(
    (sum, value, j) => sum + value * dot(matrix[j], way),
    0,
  );
  return minimumAlong(x, way, { descent, curvature, l1 }).reached;
}

/** `start` must not come from another candidate, or an answer would depend on the rest of the grid. */
export function solveElasticNet(
  quadratic: Quadratic,
  rounds = MOST_ROUNDS,
  start = new Float64Array(quadratic.wanted.length),
): { solution: Float64Array; converged: boolean } {
  const { matrix, wanted, l1 } = quadratic;
  if (l1.every((penalty) => penalty === 0)) {
    return { solution: solveNormalEquations(matrix, wanted), converged: true };
  }

  const size = Math.sqrt(dot(wanted, wanted));
  const tolerance = TOLERANCE * size;
  let x: Float64Array = start.slice();
  for (let round = 0; round < rounds; round++) {
    const descent = descentAt(quadratic, x);
    for (let pass = 0; pass < SWEEPS_PER_ROUND; pass++) {
      if (!(sweep(quadratic, x, descent) > tolerance)) {
        return { solution: x, converged: true };
      }
    }
    x = jump(quadratic, x);
  }
  const change = sweep(quadratic, x.slice(), descentAt(quadratic, x));
  return { solution: x, converged: change <= NEAR_ENOUGH * size };
}
