// The plain twin of assembly/trees/sums.ts, for weights and many classes. It adds rows up in
// BigInt, and shares only the bins, the scaled weights, the order of categories and the draws.
import { withDefaults } from "@gridfold/spec";
import { hash } from "../../src/numeric/random.js";
import { learnBinnings } from "../../src/trees/binning.js";
import {
  poissonSteps,
  rowWeightKey,
  subsetSize,
} from "../../src/trees/sampling.js";
import { weightsOf } from "../../src/trees/weights.js";
import { placeCategories } from "./plain-categories.js";
import { binsOf, featureSubsets } from "./plain-trees.js";

/** A double of at least 1 is a whole multiple of 2^-52. */
const ONE = 2 ** 52;

const add = (values) => values.reduce((sum, value) => sum + value, 0);

function tally(rows, outputs) {
  const sums = Array(outputs).fill(0n);
  let weight = 0n;
  for (const row of rows) {
    weight += row.weight;
    if (outputs === 1) sums[0] += row.weight * BigInt(row.target);
    else sums[row.target] += row.weight;
  }
  return {
    sums,
    weight,
    means: sums.map((sum) => Number(sum) / Number(weight)),
  };
}

function orderOf(rows, feature, { binnings, outputs }) {
  const bins = [...new Set<number>(rows.map((row) => row.bins[feature]))].sort(
    (a, b) => a - b,
  );
  if (binnings[feature].edges) return bins;
  const tallies = bins.map((bin) =>
    tally(
      rows.filter((row) => row.bins[feature] === bin),
      outputs,
    ),
  );
  const present = tally(rows, outputs).sums.flatMap((sum, output) =>
    outputs === 1 || sum > 0n ? [output] : [],
  );
  const places = placeCategories(
    present.map((output) => tallies.map(({ means }) => means[output])),
    tallies.map(({ weight }) => Number(weight) / ONE),
  );
  return bins.toSorted(
    (a, b) => places[bins.indexOf(a)] - places[bins.indexOf(b)],
  );
}

/** The fall in variance, added over the outputs. For classes that is the fall in Gini impurity. */
function gainOf(left, right) {
  const contrasts = left.sums.map(
    (sum, output) => sum * right.weight - right.sums[output] * left.weight,
  );
  const squares = contrasts.reduce((sum, contrast) => sum + contrast ** 2n, 0n);
  return (
    Number(squares) /
    Number(left.weight * right.weight * (left.weight + right.weight) ** 2n)
  );
}

function* splitsOf(rows, features, rules) {
  for (const feature of features) {
    const order = orderOf(rows, feature, rules);
    for (let cut = 0; cut + 1 < order.length; cut++) {
      const isLeft = (row) => order.indexOf(row.bins[feature]) <= cut;
      const sides = [rows.filter(isLeft), rows.filter((row) => !isLeft(row))];
      const tallies = sides.map((side) => tally(side, rules.outputs));
      if (
        tallies.some(({ weight }) => weight < rules.minInstancesPerNode * ONE)
      ) {
        continue;
      }
      yield { feature, sides, gain: gainOf(tallies[0], tallies[1]) };
    }
  }
}

/** Tells `reach` each leaf's rows and means. */
function grow(rows, rules, reach, depth = 0, path = 1) {
  const { weight, means } = tally(rows, rules.outputs);
  const features = depth < rules.maxDepth ? rules.featuresAt(path) : [];
  let best;
  for (const split of splitsOf(rows, features, rules)) {
    // Rounding the exact gain must not decide a tie.
    if (split.gain > (best?.gain ?? 0) * (1 + 1e-15)) best = split;
  }
  if (!best || best.gain < rules.minInfoGain) {
    reach(rows, means);
    return;
  }
  rules.gains[best.feature] += best.gain * Number(weight);
  best.sides.forEach((side, at) =>
    grow(side, rules, reach, depth + 1, 2 * path + at),
  );
}

/** A tree, or a forest of one, on whole-number targets: the predictions for the rows that it drew. */
export function plainWideTree(type, given, training) {
  const params = withDefaults(type, given);
  const { seed } = training.data.settings;
  const binnings = learnBinnings(training, params.maxBins, seed);
  const weights = weightsOf(training)?.values;
  const drawsOf = (row) =>
    type === "tree"
      ? 1
      : poissonSteps(1).filter(
          (step) => step < hash(rowWeightKey(seed, 0), row),
        ).length;
  const rows = binsOf(training.inputs, binnings)
    .map((bins, row) => ({
      row,
      bins,
      target: training.targets[row],
      weight: BigInt(drawsOf(row) * (weights?.[row] ?? 1) * ONE),
    }))
    .filter(({ weight }) => weight > 0n);
  const size = subsetSize(
    params.featureSubsetStrategy ?? "all",
    binnings.length,
  );
  const gains = binnings.map(() => 0);
  const featuresAt = featureSubsets(seed, 0, size, binnings.length);
  const predictions = new Map<number, number[]>();
  grow(
    rows,
    { ...params, ...training.problem, binnings, featuresAt, gains },
    (leaf, means) => {
      for (const { row } of leaf) predictions.set(row, means);
    },
  );
  return {
    predictions,
    importances: gains.map((gain) => gain / (add(gains) || 1)),
  };
}
