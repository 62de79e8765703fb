import type { TrainingSet } from "../features/training.js";

/** The prior counts as this many trees. */
export const PRIOR_TREES = 0.5;

/** Each output's fraction of the training weight, with half a row more of every class. */
export function priorOf({
  targets,
  fitWeights,
  problem,
}: TrainingSet): number[] | undefined {
  if (problem.kind === "regression") return undefined;
  const classes = Math.max(2, problem.outputs);
  const sums = Array<number>(classes).fill(0);
  const rows = targets.length;
  const heaviest =
    fitWeights?.reduce((most, each) => Math.max(most, each), 0) ?? 1;
  for (let row = 0; row < rows; row++) {
    sums[targets[row]] += fitWeights ? fitWeights[row] / heaviest : 1;
  }
  const total = sums.reduce((all, sum) => all + sum);
  return sums
    .map((sum) => ((sum / total) * rows + 0.5) / (rows + classes / 2))
    .slice(-problem.outputs);
}

/** Turns the sums over some trees, rows × outputs, into their means. With a prior, no probability is 0. */
export function averageTrees(
  sums: Float64Array,
  trees: number,
  prior?: number[],
): Float64Array {
  if (prior) {
    for (let at = 0; at < sums.length; at++) {
      sums[at] =
        (sums[at] + PRIOR_TREES * prior[at % prior.length]) /
        (trees + PRIOR_TREES);
    }
  } else if (trees !== 1) {
    for (let at = 0; at < sums.length; at++) sums[at] /= trees;
  }
  return sums;
}
