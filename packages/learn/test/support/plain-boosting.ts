// The plain twin of src/trees/boosting.ts, in floating point. It shares only the bins and the draws.
import { withDefaults } from "@gridfold/spec";
import { learnBinnings } from "../../src/trees/binning.js";
import {
  boostedSubsetSize,
  drawRows,
  setAside,
} from "../../src/trees/sampling.js";
import { binsOf, featureSubsets } from "./plain-trees.js";

const sum = (values) => values.reduce((total, value) => total + value, 0);

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Numbers only. Returns a function from a row's bins to its leaf's value. */
function grow(rows, rules, depth = 0, path = 1) {
  const {
    maxDepth,
    minInstancesPerNode,
    minInfoGain,
    regLambda,
    featuresAt,
    valueOf,
    gains,
  } = rules;
  const worth = (some) =>
    sum(some.map((row) => row.pull)) ** 2 / (some.length + regLambda);
  let best = { gain: 0 };
  for (const feature of depth < maxDepth ? featuresAt(path) : []) {
    for (const bin of [
      ...new Set<number>(rows.map((row) => row.bins[feature])),
    ].sort((a, b) => a - b)) {
      const left = rows.filter((row) => row.bins[feature] <= bin);
      const right = rows.filter((row) => row.bins[feature] > bin);
      if (Math.min(left.length, right.length) < minInstancesPerNode) continue;
      const gain = worth(left) + worth(right) - worth(rows);
      if (gain > best.gain + 1e-9) best = { gain, feature, bin, left, right };
    }
  }
  if (best.gain === 0 || best.gain / rows.length < minInfoGain) {
    const value = valueOf(rows);
    return () => value;
  }
  gains[best.feature] += best.gain;
  const left = grow(best.left, rules, depth + 1, 2 * path);
  const right = grow(best.right, rules, depth + 1, 2 * path + 1);
  return (bins) => (bins[best.feature] <= best.bin ? left(bins) : right(bins));
}

/** As Spark states them, with classes as ±1. */
const LOSSES = {
  squared: {
    first: (y, f) => y - f,
    later: (y, f) => 2 * (y - f),
    of: (y, f) => (y - f) ** 2,
  },
  absolute: {
    first: (y, f) => Math.sign(y - f),
    later: (y, f) => Math.sign(y - f),
    of: (y, f) => Math.abs(y - f),
  },
  logistic: {
    first: (y) => y,
    later: (y, f) => (4 * y) / (1 + Math.exp(2 * y * f)),
    of: (y, f) => 2 * Math.log1p(Math.exp(-2 * y * f)),
  },
};

export function plainBoosting(given, training) {
  const params = withDefaults("gbt", given);
  const { lossType, regLambda } = params;
  const { seed } = training.data.settings;
  const loss = LOSSES[lossType];
  const binnings = learnBinnings(training, params.maxBins, seed);
  const bins = binsOf(training.inputs, binnings);
  const ys = [...training.targets].map((y) =>
    lossType === "logistic" ? 2 * y - 1 : y,
  );
  const { fitted, held } = setAside(ys.length, params.validationFraction, seed);
  const own = [...fitted].map((row) => ys[row]);
  const fullTree = params.firstTree === "full" ? 0 : -1;
  const [yes, no] = [1, -1].map(
    (y) => own.filter((each) => each === y).length + 0.5,
  );
  let sums = ys.map(
    () =>
      ({
        squared: sum(own) / own.length,
        absolute: median(own),
        logistic: fullTree === 0 ? 0 : Math.log(yes / no) / 2,
      })[lossType],
  );
  const gains = binnings.map(() => 0);
  let best = { loss: Infinity, trees: 0 };

  for (
    let tree = 0;
    tree < params.maxIter && tree - best.trees < params.patience;
    tree++
  ) {
    const rows = [...drawRows(fitted, params.subsamplingRate, seed, tree)].map(
      (row) => ({
        bins: bins[row],
        pull: (tree === fullTree ? loss.first : loss.later)(ys[row], sums[row]),
        residual: ys[row] - sums[row],
      }),
    );
    const valueOf = (leaf) =>
      (lossType === "absolute"
        ? median(leaf.map((row) => row.residual)) * leaf.length
        : sum(leaf.map((row) => row.pull))) /
      (leaf.length + regLambda);
    const featuresAt = featureSubsets(
      seed,
      tree,
      boostedSubsetSize(params, binnings.length),
      binnings.length,
    );
    const valueAt = grow(rows, { ...params, featuresAt, valueOf, gains });
    sums = sums.map(
      (before, row) =>
        before + (tree === fullTree ? 1 : params.stepSize) * valueAt(bins[row]),
    );
    const now =
      sum([...held].map((row) => loss.of(ys[row], sums[row]))) / held.length;
    const isBetter =
      now < best.loss &&
      best.loss - now >=
        params.validationTol *
          Math.max(now, params.lossType === "logistic" ? 0.01 : 0);
    if (held.length === 0 || isBetter) {
      best = { loss: now, trees: tree + 1, sums, gains: [...gains] };
    }
  }
  return {
    trees: best.trees,
    predictions: best.sums.map((f) =>
      lossType === "logistic" ? 1 / (1 + Math.exp(-2 * f)) : f,
    ),
    importances: best.gains.map((gain) => gain / (sum(best.gains) || 1)),
  };
}
