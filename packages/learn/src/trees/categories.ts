import { forEachChunk } from "../features/encoding.js";
import type { TrainingSet } from "../features/training.js";
import { groupBy } from "../numeric/group-by.js";

/** Takes the weighted mean off each output's values. */
function centred(means: number[][], weights: number[]): number[][] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return means.map((values) => {
    const mean =
      values.reduce((sum, value, at) => sum + value * weights[at], 0) / total;
    return values.map((value) => value - mean);
  });
}

/** Each category's mean of each output, as outputs × categories, and its weight. */
function meansByCategory(
  { inputs, targets, problem: { outputs } }: TrainingSet,
  rowWeights: Float64Array | undefined,
  feature: number,
  count: number,
) {
  const sums = Array.from({ length: outputs }, () =>
    Array<number>(count).fill(0),
  );
  const weights = Array<number>(count).fill(0);
  forEachChunk(inputs, feature, (categories, start) => {
    for (let at = 0; at < categories.length; at++) {
      const weight = rowWeights ? rowWeights[start + at] : 1;
      const target = targets[start + at];
      if (outputs === 1) sums[0][categories[at]] += weight * target;
      else sums[target][categories[at]] += weight;
      weights[categories[at]] += weight;
    }
  });
  const means = sums.map((each) => each.map((sum, at) => sum / weights[at]));
  return { means, weights };
}

/**
 * The bin of each of more categories than `bins`. Those with like means share one. With many classes,
 * they are first grouped by the class that they have most in excess, and no bin mixes two groups.
 */
export function shareBins(
  training: TrainingSet,
  rowWeights: Float64Array | undefined,
  feature: number,
  count: number,
  bins: number,
): number[] {
  const { means, weights } = meansByCategory(
    training,
    rowWeights,
    feature,
    count,
  );
  const gaps = means.length === 1 ? means : centred(means, weights);
  const leads = weights.map((_, category) =>
    gaps.reduce(
      (lead, values, output) =>
        values[category] > gaps[lead][category] ? output : lead,
      0,
    ),
  );
  const groups = groupBy(leads.keys(), (category) => leads[category]).sort(
    (a, b) => leads[a[0]] - leads[b[0]],
  );
  const binOfCategory = Array<number>(count).fill(0);
  let first = 0;
  for (const group of groups) {
    const values = gaps[leads[group[0]]];
    const own = 1 + Math.floor(((bins - groups.length) * group.length) / count);
    group.sort((a, b) => values[a] - values[b]);
    for (const [rank, category] of group.entries()) {
      binOfCategory[category] = first + Math.floor((rank * own) / group.length);
    }
    first += own;
  }
  return binOfCategory;
}
