import { winnerMetrics, type Metrics } from "@gridfold/spec";
import { remembered } from "../numeric/remembered.js";
import { pick } from "../numeric/statistics.js";
import { measure } from "../problem/measure.js";
import { measureFold, type Influences } from "../study/score.js";
import type { Study } from "../study/study.js";
import type { Split } from "../validation/blocks.js";
import type { Partition } from "../validation/partition.js";

/** The scores of predicting the training rows' mean, which for classes is the share of each. */
export interface BaselineScores {
  folds: Metrics[];
  /** By fold. Earlier versions recorded none. */
  influences?: Influences[];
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
  const { partition: first, target, weights, problem } = study;
  const { outputs, kind } = problem;
  // Offsets from one training target keep the mean of equal targets exact.
  const origin =
    outputs === 1 ? target[first.rowsOf(first.layout.folds[0].train)[0]] : 0;
  const sumsOf = remembered((partition: Partition) =>
    sumByBlock(study, partition, origin),
  );
  const predict = (partition: Partition, split: Split) => {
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
    return { rows, outcome };
  };
  const folds = Array.from({ length: study.foldCount }, (_, fold) => {
    const { partition, split } = study.foldAt(fold);
    return measureFold(study, predict(partition, split));
  });
  const { final } = first.layout;
  return {
    folds: folds.map(({ metrics }) => metrics),
    influences: folds.map(({ influences }) => influences),
    test:
      first.countRows(final.scored) > 0
        ? measure(
            study.withCalls(predict(first, final).outcome),
            winnerMetrics(kind),
          )
        : null,
  };
});
