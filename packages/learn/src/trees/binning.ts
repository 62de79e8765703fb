import { CHUNK_ROWS, type Inputs } from "../features/encoding.js";
import { isConstantButForRounding } from "../features/rounding.js";
import { drawBelow, Purpose, seedKey } from "../numeric/random.js";
import { pick, weighSorted } from "../numeric/statistics.js";
import type { TrainingSet } from "../features/training.js";
import { sortDoubles } from "../wasm/sort.js";
import { shareBins } from "./categories.js";
import { weightsOf } from "./weights.js";

/**
 * How one feature's values become bins. A number's bin is the count of edges below it, so a value
 * equal to an edge goes to the lower bin. A category's bin is looked up by its index.
 */
export type Binning = { edges: number[] } | { binOfCategory: number[] };

/** No training row is in this bin. */
export const UNSEEN_BIN = 255;
const MOST_CATEGORY_BINS = 255;

/** Quantiles of this many rows are exact to about 0.1 percentile. */
const SAMPLE_ROWS = 200_000;

export function countBins(binning: Binning): number {
  if ("edges" in binning) return binning.edges.length + 1;
  return Math.min(binning.binOfCategory.length, MOST_CATEGORY_BINS);
}

function midpoint(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  // Between neighbouring doubles the middle can round up, which would merge them.
  return middle < high ? middle : low;
}

/** Ascending, or undefined as soon as there prove to be more than `most`. */
function distinctValues(
  inputs: Inputs,
  feature: number,
  most: number,
): number[] | undefined {
  const seen = new Set<number>();
  const buffer = new Float64Array(Math.min(CHUNK_ROWS, inputs.rowCount));
  for (let start = 0; start < inputs.rowCount; start += CHUNK_ROWS) {
    const values = buffer.subarray(0, inputs.rowCount - start);
    inputs.read(feature, start, values);
    for (let at = 0; at < values.length; at++) seen.add(values[at]);
    if (seen.size > most) return undefined;
  }
  return [...seen].sort((a, b) => a - b);
}

/** In whole numbers whose sums are exact, so that rounding can never make a bin too many. */
function wholeWeights(training: TrainingSet): Float64Array | undefined {
  const weights = weightsOf(training);
  return weights?.values.map((weight) =>
    Math.ceil((weight / weights.bound) * 2 ** 50),
  );
}

/** All rows, or one at random from each of `SAMPLE_ROWS` equal stretches. */
function sampleOf(training: TrainingSet, seed: number) {
  const { inputs, rows } = training;
  const weights = wholeWeights(training);
  if (inputs.rowCount <= SAMPLE_ROWS) return { inputs, weights };
  const key = seedKey(seed, Purpose.binSample);
  const places = new Uint32Array(SAMPLE_ROWS);
  for (let index = 0, start = 0; index < SAMPLE_ROWS; index++) {
    const end = Math.floor(((index + 1) * inputs.rowCount) / SAMPLE_ROWS);
    places[index] = start + drawBelow(end - start, key, index);
    start = end;
  }
  return {
    inputs: training.read(places.map((place) => rows[place])).inputs,
    weights: weights && pick(weights, places),
  };
}

/**
 * Edges that give bins about equal numbers of rows. A value that fills a bin alone, such as the
 * 0 of rainfall, gets exactly one, and the other values share the rest. `weights`, which are
 * whole numbers, say how many rows each of the sorted values stands for.
 */
export function quantileEdges(
  sorted: Float64Array,
  maxBins: number,
  weights?: Float64Array,
): number[] {
  const values: number[] = [];
  const counts: number[] = [];
  let total = 0;
  for (let index = 0; index < sorted.length; index++) {
    const count = weights ? weights[index] : 1;
    total += count;
    if (index > 0 && sorted[index] === sorted[index - 1]) {
      counts[counts.length - 1] += count;
    } else counts[values.push(sorted[index]) - 1] = count;
  }
  const heavyCount = values.length <= maxBins ? 0 : total / maxBins;
  const heavy = counts.filter((count) => count >= heavyCount);
  let binsLeft = maxBins - heavy.length;
  let rowsLeft = heavy.reduce((rows, count) => rows - count, total);
  let rowsInBin = 0;

  const edges: number[] = [];
  for (let index = 0; index + 1 < values.length; index++) {
    if (counts[index] < heavyCount) {
      rowsInBin += counts[index];
      const next = counts[index + 1];
      const isFull =
        next >= heavyCount || rowsInBin + next / 2 > rowsLeft / binsLeft;
      // The last bin stays open for as long as rows are left for it.
      if (!isFull || (binsLeft === 1 && rowsInBin < rowsLeft)) continue;
      binsLeft--;
    }
    edges.push(midpoint(values[index], values[index + 1]));
    rowsLeft -= rowsInBin;
    rowsInBin = 0;
  }
  return edges;
}

/** Each category has its own bin while they last. Beyond that, those with like means share. */
function binCategories(
  training: TrainingSet,
  feature: number,
  count: number,
): number[] {
  if (count <= MOST_CATEGORY_BINS) {
    return Array.from({ length: count }, (_, index) => index);
  }
  return shareBins(
    training,
    weightsOf(training)?.values,
    feature,
    count,
    MOST_CATEGORY_BINS,
  );
}

export function learnBinnings(
  training: TrainingSet,
  maxBins: number,
  seed: number,
): Binning[] {
  const { inputs } = training;
  const sample = sampleOf(training, seed);
  const sampled = new Float64Array(sample.inputs.rowCount);
  return inputs.encodings.map((encoding, feature) => {
    if (encoding.type === "text") {
      return {
        binOfCategory: binCategories(
          training,
          feature,
          encoding.categories.length,
        ),
      };
    }
    const values = distinctValues(inputs, feature, maxBins);
    if (!values) sample.inputs.read(feature, 0, sampled);
    const sorted =
      values ?? sortDoubles(sample.weights ? sampled.slice() : sampled);
    if (isConstantButForRounding(sorted[0], sorted[sorted.length - 1])) {
      return { edges: [] };
    }
    if (sorted instanceof Float64Array) {
      const weights =
        sample.weights && weighSorted(sorted, sampled, sample.weights);
      return { edges: quantileEdges(sorted, maxBins, weights) };
    }
    return {
      edges: sorted
        .slice(1)
        .map((value, index) => midpoint(sorted[index], value)),
    };
  });
}
