// The plain twin of assembly/trees/random-cut.ts, for whole-number targets and weights. It shares
// only the bins, their values and the draws.
import { hash } from "../../src/numeric/random.js";
import { binValues, learnBinnings } from "../../src/trees/binning.js";
import { cutKey, subsetSize } from "../../src/trees/sampling.js";
import { placeCategories } from "./plain-categories.js";
import { binsOf } from "./plain-trees.js";

const add = (values) => values.reduce((sum, value) => sum + value, 0);
const weightOf = (rows) => add(rows.map(({ weight }) => weight));
const sumsOf = (rows, outputs) =>
  Array.from({ length: outputs }, (_, output) =>
    add(
      rows.map(
        ({ weight, target }) =>
          weight * (outputs === 1 ? target : Number(target === output)),
      ),
    ),
  );
const meansOf = (rows, outputs) =>
  sumsOf(rows, outputs).map((sum) => sum / weightOf(rows));
const binsIn = (rows, feature) =>
  [...new Set<number>(rows.map(({ bins }) => bins[feature]))].sort(
    (a, b) => a - b,
  );

function numberRule(rows, feature, draw, edges) {
  const { fround } = Math;
  const bins = binsIn(rows, feature);
  const values = binValues(edges);
  const [low, high] = [values[bins[0]], values[bins.at(-1)]];
  const threshold = fround(
    low + fround(fround(high - low) * ((draw >>> 8) / 2 ** 24)),
  );
  return (bin) => bin < bins.at(-1) && values[bin] <= threshold;
}

function categoryRule(rows, feature, draw, outputs) {
  const bins = binsIn(rows, feature);
  const groups = bins.map((bin) =>
    rows.filter((row) => row.bins[feature] === bin),
  );
  const means = groups.map((group) => meansOf(group, outputs));
  const present = sumsOf(rows, outputs).flatMap((sum, output) =>
    outputs === 1 || sum > 0 ? [output] : [],
  );
  const places =
    bins.at(-1) === bins[0] + 1
      ? bins
      : placeCategories(
          present.map((output) => means.map((each) => each[output])),
          groups.map(weightOf),
        );
  const left = [...bins.keys()]
    .sort((a, b) => places[a] - places[b])
    .slice(0, 1 + Math.floor((draw / 2 ** 32) * (bins.length - 1)));
  const isLeftHeavier =
    2 * weightOf(left.flatMap((at) => groups[at])) >= weightOf(rows);
  return (bin) =>
    bins.includes(bin) ? left.includes(bins.indexOf(bin)) : isLeftHeavier;
}

function bestRandomCut(
  rows,
  key,
  { binnings, outputs, size, minInstancesPerNode },
) {
  const varying = [...binnings.keys()].filter(
    (feature) => binsIn(rows, feature).length > 1,
  );
  let best;
  for (
    let index = 0;
    index < varying.length && (index < size || !best);
    index++
  ) {
    const product = hash(key, index) * (varying.length - index);
    const other = index + Math.floor(product / 2 ** 32);
    [varying[index], varying[other]] = [varying[other], varying[index]];
    const feature = varying[index];
    const { edges } = binnings[feature];
    const rule = edges
      ? numberRule(rows, feature, product % 2 ** 32, edges)
      : categoryRule(rows, feature, product % 2 ** 32, outputs);
    const goesLeft = (bins) => rule(bins[feature]);
    const sides = [true, false].map((side) =>
      rows.filter(({ bins }) => goesLeft(bins) === side),
    );
    const [left, right] = sides.map(weightOf);
    if (Math.min(left, right) < minInstancesPerNode) continue;
    const [leftSums, rightSums] = sides.map((side) => sumsOf(side, outputs));
    const score =
      add(
        leftSums.map((sum, at) => (sum * right - rightSums[at] * left) ** 2),
      ) /
      (left * right);
    if (!best || score > best.score) best = { score, sides, goesLeft };
  }
  return best;
}

/** Returns a function from a row's bins to its leaf's means. */
function grow(rows, rules, depth = 0, path = 1) {
  const isMixed = rows.some(({ target }) => target !== rows[0].target);
  const cut =
    depth < rules.maxDepth &&
    isMixed &&
    bestRandomCut(rows, hash(rules.key, path), rules);
  if (!cut) return () => meansOf(rows, rules.outputs);
  const [left, right] = cut.sides.map((side, at) =>
    grow(side, rules, depth + 1, 2 * path + at),
  );
  return (bins) => (cut.goesLeft(bins) ? left(bins) : right(bins));
}

/** The sums over the trees, rows × outputs. */
export function plainExtraTrees(params, training, inputs) {
  const { seed } = training.data.settings;
  const binnings = learnBinnings(training, params.maxBins, seed);
  const rows = binsOf(training.inputs, binnings).map((bins, row) => ({
    bins,
    target: training.targets[row],
    weight: training.fitWeights?.[row] ?? 1,
  }));
  const size = subsetSize(params.featureSubsetStrategy, binnings.length);
  const trees = Array.from({ length: params.numTrees }, (_, tree) =>
    grow(rows, {
      ...params,
      ...training.problem,
      binnings,
      size,
      key: cutKey(seed, tree),
    }),
  );
  return binsOf(inputs, binnings).flatMap((bins) =>
    trees
      .map((tree) => tree(bins))
      .reduce((sums, means) => sums.map((sum, at) => sum + means[at])),
  );
}
