// TODO: replaced by learn's own, as soon as they are published.
import { isTied } from "@gridfold/learn";
import type { FoldSize } from "@gridfold/spec";

export const compareFolds = (a: number[], b: number[], folds: FoldSize[]) => ({
  tied: isTied(a, b, folds),
  difference: null,
});
export const tieFactor = (folds: FoldSize[]) =>
  4.3 * Math.sqrt(1 / folds.length + 0.5);
