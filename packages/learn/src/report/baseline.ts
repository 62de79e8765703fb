import type { Metrics } from "@gridfold/spec";
import { remembered } from "../numeric/remembered.js";
import type { Study } from "../study/study.js";
import type { Split } from "../validation/blocks.js";
import type { Partition } from "../validation/partition.js";

/** The scores of predicting the training rows' mean, which for classes is the share of positives. */
export interface BaselineScores {
  folds: Metrics[];
  test: Metrics | null;
}

export const scoreBaseline = remembered((study: Study): BaselineScores => {
  // Offsets from one training target keep the mean of equal targets exact.
  const { partition: first, target } = study;
  const origin = target[first.rowsOf(first.layout.folds[0].train)[0]];
  const totalsOf = remembered((partition: Partition) =>
    partition.sumByBlock(target, origin),
  );
  const score = (partition: Partition, { train, scored }: Split) => {
    const totals = totalsOf(partition);
    const sum = train.reduce((all, block) => all + totals[block], 0);
    const actual = study.targetsOf(partition.scoredRowsOf(scored));
    const mean = origin + sum / partition.countRows(train);
    return study.measure(actual, new Float64Array(actual.length).fill(mean));
  };
  const { final } = first.layout;
  return {
    folds: Array.from({ length: study.foldCount }, (_, fold) => {
      const { partition, split } = study.foldAt(fold);
      return score(partition, split);
    }),
    test: first.countRows(final.scored) > 0 ? score(first, final) : null,
  };
});
