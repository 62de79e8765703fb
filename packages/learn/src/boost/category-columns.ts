// Trees never sort categories by the very residuals that they then fit, which finds an effect in any
// column with enough levels. They can split one category from the rest, or cut along an estimate of the
// categories' effects that did not see the row's own target.
import { quantileEdges } from "../features/edges.js";
import { drawBelow } from "../numeric/random.js";
import { countBelow } from "../numeric/sorted.js";
import { summarize } from "../numeric/statistics.js";
import { sortDoubles } from "../wasm/sort.js";
import { MOST_BINS, type TrainingColumn } from "./columns.js";

/** A text feature in the rows that are fitted. */
export interface Levels {
  feature: number;
  /** Each row's category. */
  indices: Float64Array;
  /** Each category's rows. */
  counts: Float64Array;
}

/** By how many standard errors the categories must differ for their effects to be offered. */
const LEAST_EVIDENCE = 2;
const LEAST_PRIOR = 0.25;

/** Among so many rows, one row's own target hardly moves its category's estimate. */
const AMPLE_ROWS = 50;
const FOLDS = 10;
const FREQUENCY_BINS = 16;

/** The most frequent categories get a bin each, and all others share the last. */
export function levelColumn({ feature, counts }: Levels): TrainingColumn[] {
  const frequent = [...counts.keys()]
    .filter((level) => counts[level] > 0)
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, MOST_BINS);
  if (frequent.length < 2) return [];
  const bins = new Uint8Array(counts.length + 1).fill(frequent.length);
  frequent.forEach((level, bin) => (bins[level + 1] = bin));
  return [
    {
      column: { feature, bins },
      binCount: frequent.length + 1,
      isOrdered: false,
    },
  ];
}

/** Orders the categories by how often they occur, which often says something when they are many. */
export function frequencyColumn({ feature, counts }: Levels): TrainingColumn[] {
  const { mean, std } = summarize([...counts]);
  // Categories that are equally likely have counts whose variance is about their mean.
  if (std === null || std * std < 2 * mean) return [];
  const edges = quantileEdges(counts.toSorted(), FREQUENCY_BINS);
  const bins = Uint8Array.from([0, ...counts], (count) =>
    countBelow(edges, count),
  );
  return [
    { column: { feature, bins }, binCount: edges.length + 1, isOrdered: true },
  ];
}

/**
 * The weight of the overall mean in each category's estimate: the variance within categories over that
 * between them, by a one-way analysis of variance. Undefined if they differ no more than by chance.
 */
function priorWeight(
  { indices, counts }: Levels,
  residuals: Float64Array,
  weights?: Float64Array,
): number | undefined {
  const sums = new Float64Array(counts.length);
  const totals = new Float64Array(counts.length);
  const squaredWeights = new Float64Array(counts.length);
  let squares = 0;
  let total = 0;
  for (let row = 0; row < indices.length; row++) {
    const weight = weights ? weights[row] : 1;
    sums[indices[row]] += weight * residuals[row];
    totals[indices[row]] += weight;
    squaredWeights[indices[row]] += weight * weight;
    squares += weight * residuals[row] * residuals[row];
    total += weight;
  }
  let between = 0;
  let byChance = 0;
  let levels = 0;
  let crowding = 0;
  totals.forEach((weight, level) => {
    if (weight === 0) return;
    between += (sums[level] * sums[level]) / weight;
    byChance += squaredWeights[level] / weight;
    crowding += (weight * weight) / total;
    levels++;
  });
  if (levels < 3 || levels === indices.length) return undefined;
  const within = Math.max(0, squares - between) / (total - byChance);
  const expected = within * byChance * (1 - 1 / levels);
  if (
    !(between > expected * (1 + LEAST_EVIDENCE * Math.sqrt(2 / (levels - 1))))
  ) {
    return undefined;
  }
  return Math.max(
    LEAST_PRIOR,
    (within * (total - crowding)) / (between - expected),
  );
}

/**
 * Orders the categories by their mean residual, drawn towards 0 where rows are few. A fitted row of a small
 * category gets the estimate from the rows outside its own fold. `residuals` have the mean 0.
 */
export function effectColumn(
  levels: Levels,
  residuals: Float64Array,
  weights: Float64Array | undefined,
  key: number,
): TrainingColumn[] {
  const prior = priorWeight(levels, residuals, weights);
  if (prior === undefined) return [];
  const { feature, indices, counts } = levels;
  const sums = new Float64Array(counts.length);
  const totals = new Float64Array(counts.length).fill(prior);
  const foldSums = new Float64Array(FOLDS * counts.length);
  const foldTotals = new Float64Array(FOLDS * counts.length);
  const foldOf = (row: number) =>
    FOLDS * indices[row] + drawBelow(FOLDS, key, row);
  indices.forEach((level, row) => {
    const weight = weights ? weights[row] : 1;
    sums[level] += weight * residuals[row];
    totals[level] += weight;
    if (counts[level] >= AMPLE_ROWS) return;
    foldSums[foldOf(row)] += weight * residuals[row];
    foldTotals[foldOf(row)] += weight;
  });
  const effects = indices.map((level, row) => {
    const fold = foldOf(row);
    return (sums[level] - foldSums[fold]) / (totals[level] - foldTotals[fold]);
  });
  const edges = quantileEdges(sortDoubles(effects.slice()), MOST_BINS);
  const bins = Uint8Array.from({ length: counts.length + 1 }, (_, at) =>
    countBelow(edges, at === 0 ? 0 : sums[at - 1] / totals[at - 1]),
  );
  const fittedBins = new Uint8Array(effects.length);
  effects.forEach(
    (effect, row) => (fittedBins[row] = countBelow(edges, effect)),
  );
  return [
    {
      column: { feature, bins },
      binCount: edges.length + 1,
      isOrdered: true,
      fittedBins,
    },
  ];
}
