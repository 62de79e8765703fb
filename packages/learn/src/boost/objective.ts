// Boosting works on a target without a unit: centred and scaled, or for a log link divided by its mean.
import { Refusal, type BoostLoss, type Problem } from "@gridfold/spec";
import { quantileOf } from "../numeric/statistics.js";
import { softmaxRows, toProbabilities } from "../numeric/sigmoid.js";
import { weighClasses } from "../problem/labels.js";
import { totalWeight } from "../problem/measure.js";
import type { Settings } from "./settings.js";

/** A prediction is `centre + scale × link(start + the trees' values)`. */
export interface Calibration {
  link: "identity" | "log" | "logit";
  /** One for each output. */
  starts: number[];
  centre: number;
  scale: number;
}

export interface Objective extends Calibration {
  /** The loss as assembly/boost/gradients.ts numbers it. */
  code: number;
  /** The quantile, Huber's delta or Tweedie's power. */
  shape: number;
  /** Set if a leaf's value is this quantile of its residuals, since the loss has no curvature. */
  quantile?: number;
}

const CODES: Record<BoostLoss, number> = {
  squared: 0,
  absolute: 1,
  quantile: 1,
  huber: 2,
  poisson: 3,
  tweedie: 3,
  logistic: 4,
  softmax: 5,
};

/** Nine in ten normal values lie within this many deviations of their mean. */
const NORMAL_90 = 1.645;

/** A target that is more deviations away would drown the other rows' losses in its rounding. */
const FARTHEST = 1e9;

export function weightedMean(
  values: Float64Array,
  weights: Float64Array | undefined,
  of = (value: number) => value,
): number {
  // Counted from the first, the mean of equal values is exact.
  const first = of(values[0]);
  const total = totalWeight({ actual: values, weights });
  let sum = 0;
  for (let row = 0; row < values.length; row++) {
    sum += ((weights ? weights[row] : 1) / total) * (of(values[row]) - first);
  }
  return first + sum;
}

function deviationFrom(
  centre: number,
  targets: Float64Array,
  weights?: Float64Array,
): number {
  let widest = 0;
  for (let row = 0; row < targets.length; row++) {
    widest = Math.max(widest, Math.abs(targets[row] - centre));
  }
  if (widest === 0) return 1;
  const square = (target: number) =>
    ((target - centre) / widest) * ((target - centre) / widest);
  return widest * Math.sqrt(weightedMean(targets, weights, square)) || widest;
}

/** A class that no row has starts as if it had a small part of one. */
function classStarts(
  targets: Float64Array,
  weights: Float64Array | undefined,
  problem: Problem,
): number[] {
  const totals = weighClasses(problem, targets, weights);
  const total = totals.reduce((sum, each) => sum + each, 0);
  return Array.from(totals, (each) =>
    Math.log(Math.max((each || 0.1) / total, 1e-12)),
  );
}

function checkCounts(loss: BoostLoss, targets: Float64Array): void {
  if (CODES[loss] !== CODES.poisson) return;
  const negative = targets.find((target) => target < 0);
  if (negative === undefined) return;
  throw new Refusal(
    `The objective ${loss} needs targets of 0 or more, and one is ${negative}. Use squared.`,
  );
}

export function objectiveOf(
  settings: Settings,
  targets: Float64Array,
  weights: Float64Array | undefined,
  problem: Problem,
): Objective {
  const { loss } = settings;
  const plain = {
    code: CODES[loss],
    shape: 0,
    starts: [0],
    centre: 0,
    scale: 1,
  };
  if (loss === "softmax") {
    return {
      ...plain,
      link: "logit",
      starts: classStarts(targets, weights, problem),
    };
  }
  if (loss === "logistic") {
    const [against, towards] = classStarts(targets, weights, problem);
    return { ...plain, link: "logit", starts: [towards - against] };
  }
  if (loss === "poisson" || loss === "tweedie") {
    checkCounts(loss, targets);
    const shape = loss === "poisson" ? 1 : settings.tweedieVariancePower;
    return {
      ...plain,
      link: "log",
      shape,
      scale: weightedMean(targets, weights),
    };
  }
  const quantile = loss === "quantile" ? settings.alpha : 0.5;
  const centre =
    loss === "squared"
      ? weightedMean(targets, weights)
      : quantileOf(targets.slice(), quantile, weights);
  const linear = { ...plain, link: "identity", centre } as const;
  if (loss === "squared") {
    return { ...linear, scale: deviationFrom(centre, targets, weights) };
  }

  // Outliers must not set the unit of a loss that is meant to withstand them.
  const distances = targets.map((target) => Math.abs(target - centre));
  const spread = (fraction: number) =>
    quantileOf(distances.slice(), fraction, weights) ||
    weightedMean(distances, weights) ||
    1;
  const scale = spread(0.9) / NORMAL_90;
  if (loss !== "huber") return { ...linear, scale, shape: quantile, quantile };
  const delta =
    settings.huberDelta === "auto" ? spread(0.5) / 2 : settings.huberDelta;
  return {
    ...linear,
    scale,
    shape: Math.min(Math.max(delta / scale, 1 / FARTHEST), FARTHEST),
  };
}

/** As the loops take it. */
export function scaledTarget(
  { centre, scale }: Calibration,
  target: number,
): number {
  return scale === 0
    ? 0
    : Math.min(Math.max((target - centre) / scale, -FARTHEST), FARTHEST);
}

/** Turns rows × outputs sums into predictions, in place. */
export function toPredictions(
  { link, starts, centre, scale }: Calibration,
  sums: Float64Array,
): Float64Array {
  if (link === "logit") {
    return starts.length === 1
      ? toProbabilities(sums)
      : softmaxRows(sums, starts.length);
  }
  for (let row = 0; row < sums.length; row++) {
    sums[row] =
      centre + scale * (link === "log" ? Math.exp(sums[row]) : sums[row]);
  }
  return sums;
}

/** No Newton step on a logarithm or on log-odds is trusted beyond this. */
const LONGEST_STEP = 10;

/** Never falls as the step grows, so it keeps monotone constraints. */
export function temperStep({ link }: Calibration, step: number): number {
  if (link === "identity") return step;
  // A Poisson leaf whose Newton step is s has its exact minimum at log(1 + s).
  const tempered = link === "log" && step > 0 ? Math.log1p(step) : step;
  return Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, tempered));
}
