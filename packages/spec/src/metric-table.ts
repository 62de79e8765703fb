// Every metric, with its formula. Scores, intervals, schemas and pages all follow from this table.
import type { ProblemKind } from "./problem.js";

/** Some rows. `predicted` has `outputs` numbers for each, and a class in `actual` is its index. */
export interface ScoredRows {
  actual: Float64Array;
  predicted: Float64Array;
  outputs: number;
}

/** Writes a term for each row. Each has a loop of its own, since a call for every row costs five times as much. */
export type Terms = (rows: ScoredRows, out: Float64Array) => void;

/** The weight of the rows that have a class, that are given it, and both. */
export interface ClassTotals {
  actual: number;
  called: number;
  right: number;
}

/** Calls its visitor with the weight of each class at each score, from the highest score down. */
export type Steps = (
  visit: (positives: number, negatives: number, score: number) => void,
) => void;

export type Formula =
  /** "root" is that of the mean, and "explained" is 1 less the mean over the variance of the target. */
  | { terms: Terms; total: "mean" | "root" | "explained" | "median" }
  | { ofClasses: (classes: ClassTotals[]) => number }
  | { ofRanks: (steps: Steps) => number };

export interface Metric {
  title: string;
  /** One that is higher when better is at most 1, and any other at least 0. */
  higherIsBetter?: true;
  /** The problems that it is meant for. */
  problems: ProblemKind[];
  /** Two classes as 0 and 1 have the errors of a regression too: their `mse` is the Brier score. */
  alsoFor?: ProblemKind;
  formula: Formula;
  /** Whether it has the unit of the target. */
  isInTargetUnits?: true;
  /** Whether it is the square of an error. */
  isSquared?: true;
  /** Whether a formula of classes is a mean over rows all the same, so that folds can be pooled. */
  isMean?: true;
  /** Too slow to take of every candidate, unless it is the experiment's own. Winners always have it. */
  isCostly?: true;
  /** Whether a threshold may be chosen for it. */
  tunesThreshold?: true;
  /** It is undefined for a target of this value or less. */
  targetsAbove?: number;
  /** Whether a target of 0 makes any error enormous. */
  dividesByTarget?: true;
  /** Why it can be undefined, beside errors that overflow. */
  needs?: string;
}

/** A probability is kept this far from 0 and 1, or one confident mistake would cost Infinity. */
const LEAST_CHANCE = 1e-15;

const squaredErrors: Terms = ({ actual, predicted }, out) => {
  for (let row = 0; row < actual.length; row++) {
    const error = (actual[row] ?? NaN) - (predicted[row] ?? NaN);
    out[row] = error * error;
  }
};

const absoluteErrors: Terms = ({ actual, predicted }, out) => {
  for (let row = 0; row < actual.length; row++) {
    out[row] = Math.abs((actual[row] ?? NaN) - (predicted[row] ?? NaN));
  }
};

/** A prediction that has no logarithm counts as 0, or one stray row would leave a linear model unranked. */
const squaredLogErrors: Terms = ({ actual, predicted }, out) => {
  for (let row = 0; row < actual.length; row++) {
    const given = predicted[row] ?? NaN;
    const truth = actual[row] ?? NaN;
    const kept = given <= -1 ? 0 : given;
    // One logarithm of the ratio costs half as much as the difference of two.
    const error = Math.log((1 + truth) / (1 + kept));
    out[row] = error * error;
  }
};

const relativeErrors: Terms = ({ actual, predicted }, out) => {
  for (let row = 0; row < actual.length; row++) {
    const size = Math.max(Math.abs(actual[row] ?? NaN), Number.EPSILON);
    out[row] = Math.abs((actual[row] ?? NaN) - (predicted[row] ?? NaN)) / size;
  }
};

const logLosses: Terms = ({ actual, predicted, outputs }, out) => {
  for (let row = 0; row < actual.length; row++) {
    const column = outputs === 1 ? 0 : (actual[row] ?? 0);
    const given = predicted[row * outputs + column] ?? NaN;
    const kept = Math.min(1 - LEAST_CHANCE, Math.max(LEAST_CHANCE, given));
    out[row] = -Math.log(outputs === 1 && actual[row] === 0 ? 1 - kept : kept);
  }
};

function sumOf(classes: ClassTotals[], of: (each: ClassTotals) => number) {
  return classes.reduce((sum, each) => sum + of(each), 0);
}

export function f1Of({ actual, called, right }: ClassTotals): number {
  return actual + called > 0 ? (2 * right) / (actual + called) : 0;
}

/** Of the second of two classes. Of more, the mean over those that occur or are predicted. */
function f1(classes: ClassTotals[]): number {
  const [, positive, third] = classes;
  if (positive && !third) return f1Of(positive);
  const met = classes.filter(({ actual, called }) => actual + called > 0);
  return sumOf(met, f1Of) / met.length;
}

function balancedAccuracy(classes: ClassTotals[]): number {
  const met = classes.filter(({ actual }) => actual > 0);
  return sumOf(met, ({ right, actual }) => right / actual) / met.length;
}

function areaUnderROC(steps: Steps): number {
  const sums = { found: 0, mistaken: 0, area: 0 };
  steps((positives, negatives) => {
    sums.area += negatives * (sums.found + positives / 2);
    sums.found += positives;
    sums.mistaken += negatives;
  });
  return sums.area / (sums.found * sums.mistaken);
}

/** The area under precision by recall. `heightOf` gets the precision after a step and before it. */
function precisionArea(heightOf: (after: number, before: number) => number) {
  return (steps: Steps): number => {
    const sums = { found: 0, mistaken: 0, area: 0, precision: NaN };
    steps((positives, negatives) => {
      sums.found += positives;
      sums.mistaken += negatives;
      const precision = sums.found / (sums.found + sums.mistaken);
      const before = Number.isNaN(sums.precision) ? precision : sums.precision;
      sums.area += positives * heightOf(precision, before);
      sums.precision = precision;
    });
    return sums.mistaken > 0 ? sums.area / sums.found : NaN;
  };
}

const TABLE = {
  rmse: {
    title: "RMSE",
    problems: ["regression"],
    alsoFor: "binary",
    formula: { terms: squaredErrors, total: "root" },
    isInTargetUnits: true,
  },
  mse: {
    title: "MSE",
    problems: ["regression"],
    alsoFor: "binary",
    formula: { terms: squaredErrors, total: "mean" },
    isSquared: true,
  },
  mae: {
    title: "MAE",
    problems: ["regression"],
    alsoFor: "binary",
    formula: { terms: absoluteErrors, total: "mean" },
    isInTargetUnits: true,
  },
  r2: {
    title: "R2",
    higherIsBetter: true,
    problems: ["regression"],
    alsoFor: "binary",
    formula: { terms: squaredErrors, total: "explained" },
    isSquared: true,
    needs: "r2 is undefined when all the scored targets are equal.",
  },
  rmsle: {
    title: "RMSLE",
    problems: ["regression"],
    formula: { terms: squaredLogErrors, total: "root" },
    isCostly: true,
    targetsAbove: -1,
    needs: "It needs every target to be above -1, and finite predictions.",
  },
  mape: {
    title: "MAPE",
    problems: ["regression"],
    formula: { terms: relativeErrors, total: "mean" },
    dividesByTarget: true,
    isCostly: true,
  },
  medianAbsoluteError: {
    title: "median error",
    problems: ["regression"],
    formula: { terms: absoluteErrors, total: "median" },
    isInTargetUnits: true,
    isCostly: true,
  },
  areaUnderROC: {
    title: "ROC area",
    higherIsBetter: true,
    problems: ["binary"],
    formula: { ofRanks: areaUnderROC },
    needs: "It needs rows of both classes, and finite predictions.",
  },
  // Trapezoids, as in Spark, from recall 0 at the first precision.
  areaUnderPR: {
    title: "PR area",
    higherIsBetter: true,
    problems: ["binary"],
    formula: {
      ofRanks: precisionArea((after, before) => (after + before) / 2),
    },
    needs: "It needs positive rows, and finite predictions.",
  },
  logLoss: {
    title: "log loss",
    problems: ["binary", "multiclass"],
    formula: { terms: logLosses, total: "mean" },
  },
  accuracy: {
    title: "accuracy",
    higherIsBetter: true,
    problems: ["binary", "multiclass"],
    formula: {
      ofClasses: (classes) =>
        sumOf(classes, ({ right }) => right) /
        sumOf(classes, ({ actual }) => actual),
    },
    isMean: true,
  },
  balancedAccuracy: {
    title: "balanced accuracy",
    higherIsBetter: true,
    problems: ["binary", "multiclass"],
    formula: { ofClasses: balancedAccuracy },
    tunesThreshold: true,
  },
  f1: {
    title: "F1",
    higherIsBetter: true,
    problems: ["binary", "multiclass"],
    formula: { ofClasses: f1 },
    tunesThreshold: true,
  },
  averagePrecision: {
    title: "average precision",
    higherIsBetter: true,
    problems: ["binary"],
    formula: { ofRanks: precisionArea((after) => after) },
    isCostly: true,
    needs: "It needs rows of both classes, and finite predictions.",
  },
} satisfies Record<string, Metric>;

export type MetricName = keyof typeof TABLE;

export const METRICS: Record<MetricName, Metric> = TABLE;
export const METRIC_NAMES = Object.keys(TABLE) as MetricName[];

export const DEFAULT_METRICS: Record<ProblemKind, MetricName> = {
  regression: "rmse",
  binary: "areaUnderROC",
  multiclass: "logLoss",
};

/** Those that are meant for a problem, which are the ones to offer and to show. */
export function metricsFor(kind: ProblemKind): MetricName[] {
  return METRIC_NAMES.filter((name) => METRICS[name].problems.includes(kind));
}

/** All that a winner is scored by. */
export function winnerMetrics(kind: ProblemKind): MetricName[] {
  return METRIC_NAMES.filter((name) => {
    const { problems, alsoFor } = METRICS[name];
    return problems.includes(kind) || alsoFor === kind;
  });
}

/** Those that every candidate of an experiment is scored by, on every fold. */
export function foldMetrics(kind: ProblemKind, own?: MetricName): MetricName[] {
  return winnerMetrics(kind).filter(
    (name) => name === own || !METRICS[name].isCostly,
  );
}

export function higherIsBetter(metric: MetricName): boolean {
  return METRICS[metric].higherIsBetter === true;
}

/** A score turned so that lower is always better. */
export function asLoss(metric: MetricName, score: number): number {
  return higherIsBetter(metric) ? -score : score;
}
