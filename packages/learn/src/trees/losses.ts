import type { ParamsOf } from "@gridfold/spec";
import { medianOf } from "../numeric/median.js";
import { logOddsLoss, sigmoid } from "../numeric/sigmoid.js";
import { weighRows } from "./weights.js";

/** What boosting minimises. F is the sum of the trees so far. */
export interface Loss {
  /** F before the first tree. A full tree is a first one of weight 1. */
  start(
    targets: Float64Array,
    rows: Uint32Array,
    isFull: boolean,
    weights: Float64Array | undefined,
  ): number;
  /** Writes what the next tree fits, for these rows. */
  writeTargets(
    targets: Float64Array,
    sums: Float64Array,
    rows: Uint32Array,
    isFull: boolean,
    out: Float64Array,
  ): void;
  /** What a tree of weight 1 adds to F for each unit that it fits. */
  scale: number;
  /** One row's loss, for early stopping. */
  of(target: number, sum: number): number;
  /** A fall in the loss is measured against at least this. Only a loss without a unit can have one. */
  floor: number;
}

export const LOSSES: Record<ParamsOf<"gbt">["lossType"], Loss> = {
  squared: {
    start(targets, rows, _, weights) {
      const origin = targets[rows[0]];
      const total = weighRows(rows, weights);
      const partOf = (row: number) =>
        ((targets[row] - origin) / total) * (weights ? weights[row] : 1);
      return origin + rows.reduce((sum, row) => sum + partOf(row), 0);
    },
    writeTargets(targets, sums, rows, isFull, out) {
      const factor = isFull ? 1 : 2;
      for (let at = 0; at < rows.length; at++) {
        out[rows[at]] = factor * (targets[rows[at]] - sums[rows[at]]);
      }
    },
    scale: 1,
    of: (target, sum) => (target - sum) ** 2,
    floor: 0,
  },

  absolute: {
    start: (targets, rows, _, weights) => medianOf(targets, rows, weights),
    writeTargets(targets, sums, rows, _, out) {
      for (let at = 0; at < rows.length; at++) {
        out[rows[at]] = Math.sign(targets[rows[at]] - sums[rows[at]]);
      }
    },
    scale: 1,
    of: (target, sum) => Math.abs(target - sum),
    floor: 0,
  },

  // Spark's: a full tree fits labels of ±1. Its sum is half the log-odds, and ours is all of them.
  logistic: {
    start(targets, rows, isFull, weights) {
      if (isFull) return 0;
      const [negatives, positives] = [0, 1].map((label) =>
        weighRows(
          rows.filter((row) => targets[row] === label),
          weights,
        ),
      );
      // The halves keep it finite when the rows are all of one class.
      return Math.log((positives + 0.5) / (negatives + 0.5));
    },
    writeTargets(targets, sums, rows, isFull, out) {
      for (let at = 0; at < rows.length; at++) {
        const row = rows[at];
        out[row] = isFull
          ? 2 * targets[row] - 1
          : 4 * (targets[row] - sigmoid(sums[row]));
      }
    },
    scale: 2,
    of: (target, sum) => 2 * logOddsLoss(target, sum),
    floor: 0.01,
  },
};
