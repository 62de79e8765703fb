// Extremely randomised trees. A training row is {values, outputs, weight}.

export const DEFAULTS = { trees: 30, depth: 8, minRows: 5 };

// One unlucky draw must not end a branch.
const MOST_DRAWS = 20;

export function fitForest(rows, params, seed) {
  for (const [name, value] of Object.entries(params)) {
    if (!Number.isInteger(value) || value < 1) {
      throw new Error(`${name} must be a whole number of 1 or more.`);
    }
  }
  const random = seeded(seed);
  const weighted = rows.filter((row) => row.weight > 0);

  /** The best of one random split for each feature, if any of them helps. */
  function chooseSplit(part) {
    let best;
    for (const feature of part[0].values.keys()) {
      const split = drawSplit(part, feature, random);
      const left = part.filter((row) => goesLeft(split, row.values));
      const right = part.filter((row) => !goesLeft(split, row.values));
      if (Math.min(left.length, right.length) < params.minRows) continue;
      const gain = gainOf(average(left), average(right));
      if (gain > (best?.gain ?? 0)) best = { gain, split, left, right };
    }
    return best;
  }

  function grow(part, depth) {
    let best;
    if (depth < params.depth && part.length >= 2 * params.minRows) {
      for (let draw = 0; draw < MOST_DRAWS; draw++) best ??= chooseSplit(part);
    }
    if (!best) return { mean: average(part).mean };
    return {
      split: best.split,
      left: grow(best.left, depth + 1),
      right: grow(best.right, depth + 1),
    };
  }

  return Array.from({ length: params.trees }, () => grow(weighted, 0));
}

export function predictRow(forest, values) {
  const leaves = forest.map((node) => {
    while (node.split) {
      node = goesLeft(node.split, values) ? node.left : node.right;
    }
    return { outputs: node.mean, weight: 1 };
  });
  return average(leaves).mean;
}

/** A random half of the categories, or the numbers up to a random row's. */
function drawSplit(rows, feature, random) {
  const known = rows
    .map((row) => row.values[feature])
    .filter((value) => value !== null);
  const split = { feature, missingGoesLeft: random() < 0.5 };
  return typeof known[0] === "string"
    ? { ...split, among: [...new Set(known)].filter(() => random() < 0.5) }
    : { ...split, upTo: known[Math.floor(random() * known.length)] };
}

function goesLeft({ feature, missingGoesLeft, among, upTo }, values) {
  const value = values[feature];
  if (value === null) return missingGoesLeft;
  return among ? among.includes(value) : value <= upTo;
}

function average(rows) {
  const sums = rows[0].outputs.map(() => 0);
  let total = 0;
  for (const { outputs, weight } of rows) {
    outputs.forEach((output, index) => (sums[index] += weight * output));
    total += weight;
  }
  return { total, mean: sums.map((sum) => sum / total) };
}

/** How far a split lowers the weighted squared error. For classes, that is the Gini impurity. */
function gainOf(left, right) {
  const gaps = left.mean.map((mean, index) => mean - right.mean[index]);
  return Math.hypot(...gaps) ** 2 / (1 / left.total + 1 / right.total);
}

/** The same request must give the same model, and Math.random takes no seed. */
function seeded(state) {
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}
