import type { ParamsOf } from "@gridfold/spec";
import type { TrainingSet } from "../features/training.js";
import { weighClasses } from "../problem/labels.js";
import type { Coefficients } from "./coefficients.js";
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
  type Penalty,
} from "./log-odds-columns.js";
import type { Moments } from "./moments.js";
import { SoftmaxLoss } from "./softmax-loss.js";
import { SoftmaxStep } from "./softmax-step.js";

/** The probabilities are the softmax of the classes' scores. */
export interface ClassCoefficients {
  byClass: Coefficients[];
}

/** Far from the minimum, a rare class has too little curvature to keep its step short. */
const FIRST_DAMPING = 1e-3;

/** More damping than this could make a long way look like the end. */
const SLIGHT_DAMPING = 1e-10;

/** A class with no training rows has these odds against the geometric mean of the others. */
const ABSENT_ODDS = 1e-6;

/** Proximal Newton steps. Damping rises after a step that had to be shortened, and falls after a whole one. */
function minimise(
  loss: SoftmaxLoss,
  penalty: Penalty,
  start: Float64Array,
  steps: number,
): { solution: Float64Array; converged: boolean } {
  let weights = start;
  let objective = 0;
  const objectiveAt = (tried: Float64Array) =>
    (objective = loss.moveTo(tried) + penaltyAt(penalty, tried));
  objectiveAt(start);
  let damping = FIRST_DAMPING;
  for (let step = 0; ;) {
    const from = weights;
    const gradient = loss.gradient();
    const aimed = new SoftmaxStep(loss, penalty, from, gradient, damping).aim();
    const way = aimed.map((weight, at) => weight - from[at]);
    const promised =
      penaltyAt(penalty, from) - penaltyAt(penalty, aimed) - dot(gradient, way);
    const ended = { solution: from, converged: promised <= NEAR_ENOUGH };
    if (step === steps || !(promised > LEAST_FALL)) {
      if (damping <= SLIGHT_DAMPING || !ended.converged) return ended;
      damping = LEAST_CURVATURE;
      continue;
    }
    const found = searchLine(from, aimed, { objective, promised }, objectiveAt);
    if (!found) return ended;
    weights = found.weights;
    damping = Math.max(
      LEAST_CURVATURE,
      found.length === 1 ? damping / 10 : damping / found.length,
    );
    step++;
  }
}

/**
 * Without a penalty, a feature's categories can trade any amount with the intercept. This makes
 * their mean 0, so that an unseen category, which adds nothing, is scored as an average one.
 */
function centreCategories(
  { encodings }: TrainingSet,
  { variables }: Moments,
  weights: Float64Array,
): void {
  let next = 0;
  for (const encoding of encodings) {
    const first = next;
    next += encoding.type === "text" ? encoding.categories.length : 1;
    if (encoding.type !== "text") continue;
    let mean = 0;
    for (let j = first; j < next; j++) {
      mean += variables[j].mean * weights[j + 1];
    }
    for (let j = first; j < next; j++) weights[j + 1] -= mean;
    weights[0] += mean;
  }
}

/** Minimises the mean log loss of a softmax, plus the penalty of every class's weights. */
export function solveMultinomial(
  training: TrainingSet,
  moments: Moments,
  params: ParamsOf<"logistic">,
): ClassCoefficients {
  const { problem, targets, fitWeights } = training;
  const columns = prepareColumns(training, moments, params);
  // An absent class has no best intercept, so the fit leaves it out.
  const totals = weighClasses(problem, targets, fitWeights);
  const present = [...totals.keys()].filter((label) => totals[label] > 0);
  const places = Array.from(totals, (_, label) => present.indexOf(label));
  const labels = targets.map((label) => places[label]);
  const loss = new SoftmaxLoss(training, columns, labels, present.length);

  const start = new Float64Array(present.length * loss.width);
  if (params.fitIntercept) {
    const logs = present.map((label) => Math.log(totals[label]));
    const mean = logs.reduce((sum, log) => sum + log, 0) / logs.length;
    logs.forEach((log, place) => (start[place * loss.width] = log - mean));
  }
  const { solution, converged } = minimise(
    loss,
    columns.penalty,
    start,
    params.maxIter,
  );

  const fitted = present.map((_, place) => loss.of(solution, place));
  if (params.fitIntercept && params.regParam === 0) {
    for (const weights of fitted) centreCategories(training, moments, weights);
  }
  const absent = fitted[0].map(
    (_, j) =>
      fitted.reduce((sum, weights) => sum + weights[j], 0) / fitted.length,
  );
  absent[0] += Math.log(ABSENT_ODDS);
  return {
    byClass: places.map((place) =>
      toCoefficients(columns, place < 0 ? absent : fitted[place], converged),
    ),
  };
}
