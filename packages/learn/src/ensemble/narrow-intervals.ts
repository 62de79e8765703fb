import type { FittedModel } from "../models/fitted-model.js";
import { measure } from "../problem/measure.js";
import type { Study } from "../study/study.js";
import { predictTwice } from "./expected-score.js";
import type { OutOfFold } from "./out-of-fold.js";
import type { Mix } from "./weigh.js";
import { blend } from "./weights.js";

/** The largest part of the variance that averaging is believed to shed. With fewer withheld rows it is less. */
const MOST_GAIN = 0.6;
const ENOUGH_ROWS = 200;

/**
 * Out-of-fold errors are those of one fold's models, and the average of all the folds' errs less. Intervals
 * made of them would cover too much, so they shrink by what averaging gains on the withheld rows. That is
 * measured on absolute errors, since the largest few would decide a sum of squares, and not a quantile.
 */
export function narrowIntervals(
  study: Study,
  outOfFold: OutOfFold,
  mix: Mix,
  model: FittedModel,
): FittedModel {
  const { intervals } = model;
  if (!intervals) return model;
  const { rows, pair } = predictTwice(study, outOfFold, mix);
  if (rows.length === 0) return model;
  const [first, second, both] = [...pair, blend(pair, [0.5, 0.5])].map(
    (predicted) =>
      measure(study.outcomeOf(rows, predicted), ["mae"]).mae ?? NaN,
  );
  // An average of two sheds half of the variance that endlessly many would, and one of K sheds 1 - 1/K of it.
  const ratio = (2 * both) / (first + second);
  const gain = 2 * (1 - ratio * ratio) * (1 - 1 / study.foldCount);
  if (!(gain > 0)) return model;
  const most = MOST_GAIN * Math.min(1, rows.length / ENOUGH_ROWS);
  const factor = Math.sqrt(1 - Math.min(gain, most));
  const scores = intervals.scores.map((score) => factor * score);
  return { ...model, intervals: { ...intervals, scores } };
}
