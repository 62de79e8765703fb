import type { ParamsOf } from "@gridfold/spec";
import { medianOf } from "../features/median.js";
import { logOddsLoss, sigmoid } from "../sigmoid.js";

/** What boosting minimises. F is the sum of the trees so far. */
export interface Loss {
  /** F before the first tree. */
  start(targets: Float64Array, rows: Uint32Array): number;
  /** Writes what the next tree fits, for these rows. */
  pull(
    targets: Float64Array,
    sums: Float64Array,
    rows: Uint32Array,
    isFirst: boolean,
    out: Float64Array,
  ): void;
  /** What a tree of weight 1 adds to F for each unit that it fits. */
  scale: number;
  /** One row's loss, for early stopping. */
  of(target: number, sum: number): number;
}

export const LOSSES: Record<ParamsOf<"gbt">["lossType"], Loss> = {
  squared: {
    start: (targets, rows) => {
      const origin = targets[rows[0]];
      return (
        origin +
        rows.reduce(
          (sum, row) => sum + (targets[row] - origin) / rows.length,
          0,
        )
      );
    },
    pull(targets, sums, rows, isFirst, out) {
      const factor = isFirst ? 1 : 2;
      for (let at = 0; at < rows.length; at++) {
        out[rows[at]] = factor * (targets[rows[at]] - sums[rows[at]]);
      }
    },
    scale: 1,
    of: (target, sum) => (target - sum) ** 2,
  },

  absolute: {
    start: medianOf,
    pull(targets, sums, rows, _, out) {
      for (let at = 0; at < rows.length; at++) {
        out[rows[at]] = Math.sign(targets[rows[at]] - sums[rows[at]]);
      }
    },
    scale: 1,
    of: (target, sum) => Math.abs(target - sum),
  },

  // Spark's: the first tree fits labels of ±1. Its sum is half the log-odds, and ours is all of them.
  logistic: {
    start: () => 0,
    pull(targets, sums, rows, isFirst, out) {
      for (let at = 0; at < rows.length; at++) {
        const row = rows[at];
        out[row] = isFirst
          ? 2 * targets[row] - 1
          : 4 * (targets[row] - sigmoid(sums[row]));
      }
    },
    scale: 2,
    of: (target, sum) => 2 * logOddsLoss(target, sum),
  },
};
