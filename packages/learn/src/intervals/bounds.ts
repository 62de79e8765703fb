import { counted, Refusal, type Table } from "@gridfold/spec";
import { predictForest } from "../boost/model.js";
import { columnOf } from "../features/derive.js";
import { encodeRows } from "../features/encoding.js";
import type { FittedModel } from "../models/fitted-model.js";
import { stateOfSpread, type Intervals } from "../models/intervals.js";
import { allRows } from "../numeric/rows.js";
import { countBelow } from "../numeric/sorted.js";
import { predictionColumn } from "./spread.js";

/** Rounding must not refuse 0.9 where the rows support exactly that. */
const SLACK = 1e-9;

export interface Bounds {
  lower: Float64Array;
  upper: Float64Array;
}

/** Rounded down, to two digits after its leading nines. */
function describeLevel(level: number): number {
  const unit = 10 ** (1 + Math.max(1, Math.floor(-Math.log10(1 - level))));
  return Math.floor((level + SLACK) * unit) / unit;
}

/** The model's intervals, if it has any that support this level. `field` is what the user calls the level. */
export function intervalsFor(
  { classes, intervals }: FittedModel,
  level: number,
  field = "interval",
): Intervals {
  if (classes) {
    throw Refusal.at(
      field,
      "This model predicts a class, and only a number has an interval. Its probabilities say how sure it is.",
    );
  }
  if (!intervals) {
    throw Refusal.at(
      field,
      "This model has no intervals: an earlier version saved it, or it had too few rows. Run its config again to get them.",
    );
  }
  const { chances, rows } = intervals;
  const highest = chances[chances.length - 1] - chances[0];
  if (level <= highest + SLACK) return intervals;
  throw Refusal.at(
    field,
    `This model's errors were measured on ${counted(rows, "row")}, which support a level of at most ${describeLevel(highest)}. ` +
      "Ask for a lower one, or train on more rows.",
  );
}

function scoreAt({ scores, chances }: Intervals, chance: number): number {
  const above = countBelow(chances, chance);
  if (above === 0) return scores[0];
  if (above === scores.length) return scores[above - 1];
  const part =
    (chance - chances[above - 1]) / (chances[above] - chances[above - 1]);
  return (1 - part) * scores[above - 1] + part * scores[above];
}

/**
 * Two scores that have the chance `level` between them. As many rows fall below as above, unless the interval
 * would then leave out the prediction itself: in that case it slides just far enough.
 */
function sidesOf(intervals: Intervals, level: number): [number, number] {
  const { scores, chances } = intervals;
  const last = scores.length - 1;
  const negatives = countBelow(scores, 0);
  const notPositives = countBelow(scores, Number.MIN_VALUE);
  const slid = Math.min(
    Math.max((1 - level) / 2, chances[Math.min(negatives, last)] - level),
    chances[Math.max(notPositives - 1, 0)],
  );
  const from = Math.max(chances[0], Math.min(slid, chances[last] - level));
  return [
    Math.min(0, scoreAt(intervals, from)),
    Math.max(0, scoreAt(intervals, from + level)),
  ];
}

/** `table` has the model's features, with labels spelled as in training. */
export function boundsOf(
  model: FittedModel,
  table: Table,
  predicted: Float64Array,
  level: number,
): Bounds {
  const intervals = intervalsFor(model, level);
  const { spreads, neverNegative } = intervals;
  const widths = predicted.map(() => (spreads.length === 0 ? 1 : 0));
  for (const spread of spreads) {
    const { encodings } = spread;
    const columns = [
      ...encodings.slice(0, -1).map(({ name }) => columnOf(table, name)),
      predictionColumn(predicted),
    ];
    const inputs = encodeRows(columns, encodings, allRows(predicted.length));
    predictForest(stateOfSpread(spread), inputs).forEach(
      (width, row) => (widths[row] += width / spreads.length),
    );
  }
  const [below, above] = sidesOf(intervals, level);
  return {
    lower: predicted.map((value, row) =>
      Math.max(
        value + below * widths[row],
        neverNegative && value >= 0 ? 0 : -Infinity,
      ),
    ),
    upper: predicted.map((value, row) => value + above * widths[row]),
  };
}
