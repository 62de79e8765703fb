// The plain twin of `boost`: each row on its own, in double precision, with every split tried.
import { readTrees } from "../../src/boost/model.js";

export function plainBin(column, value) {
  if (column.bins) return column.bins[value + 1];
  if (Number.isNaN(value)) return column.gapBin;
  return column.edges.filter((edge) => edge < value).length;
}

export function readWithGaps(inputs, feature) {
  const values = new Float64Array(inputs.rowCount);
  inputs.read(feature, 0, values, true);
  return [...values];
}

export const goesLeft = (bin, offset, limit) =>
  (bin - offset + 256) % 256 <= limit;

/** Rows × outputs, before the link. */
export function plainSums(forest, inputs) {
  const bins = forest.columns.map((column) =>
    readWithGaps(inputs, column.feature).map((value) =>
      plainBin(column, value),
    ),
  );
  const trees = readTrees(forest);
  return Array.from({ length: inputs.rowCount }, (_, row) => {
    const sums = [...forest.starts];
    trees.forEach(({ splits, values }, tree) => {
      let at = 0;
      splits.forEach(({ leaf, column, offset, limit }, index) => {
        if (at === leaf && !goesLeft(bins[column][row], offset, limit)) {
          at = index + 1;
        }
      });
      sums[tree % sums.length] += values[at];
    });
    return sums;
  }).flat();
}

/** A row's downhill gradient, Hessian and loss. */
export function plainTerms(loss, shape, y, scores, output) {
  const score = scores[output];
  const miss = y - score;
  switch (loss) {
    case "squared":
      return [miss, 1, miss ** 2];
    case "huber":
      return Math.abs(miss) <= shape
        ? [miss, 1, miss ** 2 / 2]
        : [
            shape * Math.sign(miss),
            shape / Math.abs(miss),
            shape * (Math.abs(miss) - shape / 2),
          ];
    case "absolute":
    case "quantile": {
      const slope = Math.abs(miss) < 1e-7 ? 0 : shape - Number(miss < 0);
      return [slope, 1, slope * miss];
    }
    case "poisson":
      return [
        y - Math.exp(score),
        Math.exp(score),
        Math.exp(score) - y + (y && y * (Math.log(y) - score)),
      ];
    case "tweedie": {
      const [a, b] = [
        y * Math.exp((1 - shape) * score),
        Math.exp((2 - shape) * score),
      ];
      return [
        a - b,
        (shape - 1) * a + (2 - shape) * b,
        (a - y ** (2 - shape)) / (shape - 1) +
          (b - y ** (2 - shape)) / (2 - shape),
      ];
    }
    case "logistic": {
      const p = 1 / (1 + Math.exp(-score));
      return [y - p, p * (1 - p), -Math.log(y ? p : 1 - p)];
    }
    default: {
      const p =
        1 / scores.reduce((sum, each) => sum + Math.exp(each - score), 0);
      return [
        Number(y === output) - p,
        p * (1 - p),
        y === output ? -Math.log(p) : 0,
      ];
    }
  }
}

/** Every split that a column offers, as [offset, limit]. */
export function rulesOf({ binCount, isOrdered, hasGaps }) {
  return [...Array(binCount).keys()].flatMap((bin) =>
    isOrdered
      ? [[0, bin], ...(hasGaps ? [[binCount, 256 - binCount + bin]] : [])]
      : [[bin, 0]],
  );
}

/** `terms` are each row's weighted gradient and Hessian. */
export function plainScorer(
  terms,
  { regAlpha, regLambda, minChildSamples, minChildWeight },
) {
  const sums = (rows) => {
    const [g, h] = [0, 1].map((at) =>
      rows.reduce((sum, row) => sum + terms[row][at], 0),
    );
    return [Math.sign(g) * Math.max(0, Math.abs(g) - regAlpha), h];
  };
  const step = (rows) => sums(rows)[0] / (sums(rows)[1] + regLambda);
  const score = (rows) => step(rows) * sums(rows)[0];
  const gain = (rows, isLeft) => {
    const sides = [rows.filter(isLeft), rows.filter((row) => !isLeft(row))];
    const isAllowed = sides.every(
      (side) =>
        side.length >= minChildSamples && sums(side)[1] >= minChildWeight,
    );
    return isAllowed
      ? Math.max(0, score(sides[0]) + score(sides[1]) - score(rows))
      : 0;
  };
  return { step, gain };
}
