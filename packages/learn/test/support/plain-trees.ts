// The plain twin of src/trees: no histograms, no subtraction, no moving of records and no
// WebAssembly. It shares only the bins, the fixed-point unit and the random draws.
import { withDefaults } from "@gridfold/spec";
import { drawBelow, hash } from "../../src/numeric/random.js";
import { learnBinnings } from "../../src/trees/binning.js";
import { chooseFixedPoint } from "../../src/trees/fixed-point.js";
import {
  poissonSteps,
  resolveStrategy,
  rowWeightKey,
  subsetKey,
  subsetSize,
} from "../../src/trees/sampling.js";
import { readInputs } from "./tables.js";

export function binsOf(inputs, binnings) {
  const columns = readInputs(inputs);
  return columns[0].map((_, row) =>
    binnings.map((binning, feature) => {
      const value = columns[feature][row];
      return binning.edges
        ? binning.edges.filter((edge) => edge < value).length
        : (binning.binOfCategory[value] ?? 255);
    }),
  );
}

const weightOf = (rows) => rows.reduce((sum, row) => sum + row.weight, 0);
const sumOf = (rows) =>
  rows.reduce((sum, row) => sum + row.weight * row.target, 0);
const meanOf = (rows) => sumOf(rows) / weightOf(rows);

function bestSplit(rows, features, binnings, leastWeight) {
  let best = { score: 0 };
  for (const feature of features) {
    const order = [
      ...new Set<number>(rows.map((row) => row.bins[feature])),
    ].sort((a, b) => a - b);
    const isCategory = !binnings[feature].edges;
    const meanIn = (bin) =>
      meanOf(rows.filter((row) => row.bins[feature] === bin));
    if (isCategory) order.sort((a, b) => meanIn(a) - meanIn(b));
    const ranks = rows.map((row) => order.indexOf(row.bins[feature]));
    order.forEach((lastLeft, cut) => {
      const left = rows.filter((_, at) => ranks[at] <= cut);
      const right = rows.filter((_, at) => ranks[at] > cut);
      if (Math.min(weightOf(left), weightOf(right)) < leastWeight) return;
      const contrast =
        sumOf(left) * weightOf(right) - sumOf(right) * weightOf(left);
      const score = (contrast * contrast) / (weightOf(left) * weightOf(right));
      const goesLeft = (bins) => {
        if (!isCategory) return bins[feature] <= lastLeft;
        const rank = order.indexOf(bins[feature]);
        return rank < 0 ? weightOf(left) >= weightOf(right) : rank <= cut;
      };
      if (score > best.score) best = { score, feature, left, right, goesLeft };
    });
  }
  return best;
}

/** Returns a function from a row's bins to its leaf's mean. */
function grow(rows, rules, depth = 0, path = 1) {
  const { params, binnings, featuresAt, gainUnit, gains } = rules;
  const mean = meanOf(rows);
  if (depth === params.maxDepth) return () => mean;
  const split = bestSplit(
    rows,
    featuresAt(path),
    binnings,
    params.minInstancesPerNode,
  );
  const gain = (split.score / weightOf(rows) ** 2) * gainUnit;
  if (split.score === 0 || gain < params.minInfoGain) return () => mean;
  gains[split.feature] += gain * weightOf(rows);
  const left = grow(split.left, rules, depth + 1, 2 * path);
  const right = grow(split.right, rules, depth + 1, 2 * path + 1);
  return (bins) => (split.goesLeft(bins) ? left(bins) : right(bins));
}

function normalised(gains) {
  const total = gains.reduce((sum, gain) => sum + gain, 0);
  return gains.map((gain) => (total > 0 ? gain / total : 0));
}

export function plainEnsemble(type, given, training, inputs) {
  const params = withDefaults(type, given);
  const { seed } = training.data.settings;
  const binnings = learnBinnings(training, params.maxBins, seed);
  const { centre, unit } = chooseFixedPoint(training.targets);
  const rows = binsOf(training.inputs, binnings).map((bins, row) => ({
    bins,
    weight: 1,
    target: Math.round((training.targets[row] - centre) / unit),
  }));
  const scored = binsOf(inputs, binnings);
  const sums = scored.map(() => 0);
  const totalGains = binnings.map(() => 0);
  const count = params.numTrees ?? params.maxIter ?? 1;

  for (let tree = 0; tree < count; tree++) {
    const isBoost = type === "gbt" && tree > 0;
    const rules = {
      params,
      binnings,
      featuresAt: () => [...binnings.keys()],
      gainUnit: (isBoost ? 2 * unit : unit) ** 2,
      gains: binnings.map(() => 0),
    };
    let sample = rows;
    if (type === "forest") {
      const steps = poissonSteps(params.subsamplingRate);
      const draw = (row) =>
        steps.filter((step) => step < hash(rowWeightKey(seed, tree), row))
          .length;
      const drawn = rows
        .map((row, at) => ({ ...row, weight: draw(at) }))
        .filter((row) => row.weight > 0);
      if (drawn.length > 0) sample = drawn;
      const size = subsetSize(resolveStrategy(params), binnings.length);
      rules.featuresAt =
        drawn.length === 0
          ? () => []
          : featureSubsets(seed, tree, size, binnings.length);
    }
    const leafMean = grow(sample, rules);
    const rate = isBoost ? 2 * params.stepSize : 1;
    scored.forEach(
      (bins, row) =>
        (sums[row] += (isBoost ? 0 : centre) + rate * leafMean(bins) * unit),
    );
    if (type === "gbt") {
      for (const row of rows) {
        row.target -= Math.round(rate * leafMean(row.bins));
      }
    }
    (type === "forest" ? normalised(rules.gains) : rules.gains).forEach(
      (gain, at) => (totalGains[at] += gain),
    );
  }
  return {
    predictions: sums.map((sum) => (type === "forest" ? sum / count : sum)),
    importances: normalised(totalGains),
  };
}

/** Returns the features, ascending, that the node at each path of one tree may split on. */
export function featureSubsets(seed, tree, size, features) {
  return (path) => {
    const key = hash(subsetKey(seed, tree), path);
    const chosen: number[] = [];
    for (let feature = 0; chosen.length < size; feature++) {
      if (drawBelow(features - feature, key, feature) < size - chosen.length) {
        chosen.push(feature);
      }
    }
    return chosen;
  };
}
