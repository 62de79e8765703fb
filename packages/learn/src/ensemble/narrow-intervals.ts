import type { FittedModel } from "../models/fitted-model.js";
import { measure } from "../problem/measure.js";
import type { Outcome } from "../problem/outcome.js";
import type { Study } from "../study/study.js";
import { leftByAveraging } from "./averaging.js";
import type { OutOfFold } from "./out-of-fold.js";
import type { Mix } from "./weigh.js";

/** From absolute errors, since the largest few would decide a sum of squares, and not a quantile. */
function gainOfTwo(...outcomes: Outcome[]): number {
  const [first, second, both] = outcomes.map(
    (outcome) => measure(outcome, ["mae"]).mae ?? NaN,
  );
  const ratio = (2 * both) / (first + second);
  return 1 - ratio * ratio;
}

/** Intervals made of out-of-fold errors would cover too much, so they shrink by what averaging the fold models gains. */
export function narrowIntervals(
  study: Study,
  outOfFold: OutOfFold,
  mix: Mix,
  model: FittedModel,
): FittedModel {
  const { intervals } = model;
  if (!intervals) return model;
  const factor = Math.sqrt(leftByAveraging(study, outOfFold, mix, gainOfTwo));
  const scores = intervals.scores.map((score) => factor * score);
  return { ...model, intervals: { ...intervals, scores } };
}
