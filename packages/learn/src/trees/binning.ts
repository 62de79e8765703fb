import { edgeLearner } from "../features/edges.js";
import type { TrainingSet } from "../features/training.js";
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

/** In whole numbers whose sums are exact, so that rounding can never make a bin too many. */
function wholeWeights(training: TrainingSet): Float64Array | undefined {
  const weights = weightsOf(training);
  return weights?.values.map((weight) =>
    Math.ceil((weight / weights.bound) * 2 ** 50),
  );
}

/**
 * For each bin its middle, after a change of origin and unit that keeps it from -3 to 3. The outer
 * bins count as being as wide as their neighbours, so an outlier stretches nothing.
 */
export function binValues(edges: number[]): Float32Array {
  const last = edges.length;
  // Halves cannot overflow.
  const gaps = edges.map((edge) => edge / 2 - edges[last >> 1] / 2);
  const widest = Math.max(-gaps[0], gaps[last - 1]);
  if (!(widest > 0)) {
    return new Float32Array(last + 1).map((_, bin) => bin / (last || 1));
  }
  const scaled = gaps.map((gap) => gap / widest);
  const bounds = [
    2 * scaled[0] - scaled[1],
    ...scaled,
    2 * scaled[last - 1] - scaled[last - 2],
  ];
  return new Float32Array(last + 1).map(
    (_, bin) => (bounds[bin] + bounds[bin + 1]) / 2,
  );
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
  const edgesOf = edgeLearner(training, {
    sampleRows: SAMPLE_ROWS,
    seed,
    weights: wholeWeights(training),
  });
  return training.encodings.map((encoding, feature) =>
    encoding.type === "text"
      ? {
          binOfCategory: binCategories(
            training,
            feature,
            encoding.categories.length,
          ),
        }
      : { edges: edgesOf(feature, maxBins) },
  );
}
