import {
  foldMetrics,
  winnerMetrics,
  type MetricName,
  type Metrics,
} from "@gridfold/spec";
import { remembered } from "../numeric/remembered.js";
import { pick } from "../numeric/statistics.js";
import { measure } from "../problem/measure.js";
import type { Study } from "../study/study.js";
import type { Split } from "../validation/blocks.js";
import type { Partition } from "../validation/partition.js";

/** The scores of predicting the training rows' mean, which for classes is the share of each. */
export interface BaselineScores {
  folds: Metrics[];
  test: Metrics | null;
}

/** For each block: the weighted sum of each output's target less `origin`, and last the weight. */
function sumByBlock(study: Study, partition: Partition, origin: number) {
  const { target, weights } = study;
  const { outputs } = study.problem;
  const sums = Array.from(
    { length: partition.blockCount },
    () => new Float64Array(outputs + 1),
  );
  for (let row = 0; row < target.length; row++) {
    const own = sums[partition.blockOf(row)];
    const weight = weights ? weights[row] : 1;
    if (outputs === 1) own[0] += weight * (target[row] - origin);
    else own[target[row]] += weight;
    own[outputs] += weight;
  }
  return sums;
}

export const scoreBaseline = remembered((study: Study): BaselineScores => {
  const { partition: first, target, weights, problem, settings } = study;
  const { outputs, kind } = problem;
  // Offsets from one training target keep the mean of equal targets exact.
  const origin =
    outputs === 1 ? target[first.rowsOf(first.layout.folds[0].train)[0]] : 0;
  const sumsOf = remembered((partition: Partition) =>
    sumByBlock(study, partition, origin),
  );
  const score = (partition: Partition, split: Split, names: MetricName[]) => {
    const totalOf = (output: number) =>
      split.train.reduce(
        (all, block) => all + sumsOf(partition)[block][output],
        0,
      );
    const rows = partition.scoredRowsOf(split.scored);
    const predicted = new Float64Array(rows.length * outputs);
    for (let output = 0; output < outputs; output++) {
      const mean = origin + totalOf(output) / totalOf(outputs);
      for (let at = output; at < predicted.length; at += outputs) {
        predicted[at] = mean;
      }
    }
    const outcome = {
      problem,
      actual: pick(target, rows),
      predicted,
      weights: weights && pick(weights, rows),
    };
    return measure(study.withCalls(outcome), names);
  };
  const { final } = first.layout;
  return {
    folds: Array.from({ length: study.foldCount }, (_, fold) => {
      const { partition, split } = study.foldAt(fold);
      return score(partition, split, foldMetrics(kind, settings.metric));
    }),
    test:
      first.countRows(final.scored) > 0
        ? score(first, final, winnerMetrics(kind))
        : null,
  };
});
