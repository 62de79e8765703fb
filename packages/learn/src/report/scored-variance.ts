import { remembered } from "../numeric/remembered.js";
import type { Study } from "../study/study.js";

/** The variance of the targets that the folds score, all taken together. */
export const scoredVariance = remembered((study: Study): number => {
  // Offsets from one of the targets keep a large mean from swamping the variance.
  let origin: number | undefined;
  let [count, sum, squares] = [0, 0, 0];
  for (let fold = 0; fold < study.foldCount; fold++) {
    const { partition, split } = study.foldAt(fold);
    const rows = partition.scoredRowsOf(split.scored);
    origin ??= study.target[rows[0]];
    for (let at = 0; at < rows.length; at++) {
      const offset = study.target[rows[at]] - origin;
      const weight = study.weights ? study.weights[rows[at]] : 1;
      sum += weight * offset;
      squares += weight * offset * offset;
      count += weight;
    }
  }
  return Math.max(0, squares / count - (sum / count) ** 2);
});
