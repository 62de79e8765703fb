// Where a number's range is cut into bins. Its bin is the count of edges below it.
import { drawBelow, Purpose, seedKey } from "../numeric/random.js";
import { pick, weighSorted } from "../numeric/statistics.js";
import { sortDoubles } from "../wasm/sort.js";
import { CHUNK_ROWS, type Inputs } from "./encoding.js";
import { isConstantButForRounding } from "./rounding.js";
import type { TrainingSet } from "./training.js";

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
  keepsGaps: boolean,
): number[] | undefined {
  const seen = new Set<number>();
  const buffer = new Float64Array(Math.min(CHUNK_ROWS, inputs.rowCount));
  const words = new Int32Array(buffer.buffer);
  const recent = new Float64Array(1024).fill(NaN);
  for (let start = 0; start < inputs.rowCount; start += CHUNK_ROWS) {
    const values = buffer.subarray(0, inputs.rowCount - start);
    inputs.read(feature, start, values, keepsGaps);
    for (let at = 0; at < values.length; at++) {
      // A table of the values last met spares most look-ups in the set, which are slow.
      const place =
        Math.imul(words[2 * at] ^ words[2 * at + 1], 0x9e3779b9) >>> 22;
      if (recent[place] !== values[at]) seen.add((recent[place] = values[at]));
    }
    seen.delete(NaN);
    if (seen.size > most) return undefined;
  }
  return [...seen].sort((a, b) => a - b);
}

/** The distinct ones of ascending values, and the rows that each stands for. */
function countRuns(sorted: Float64Array, weights?: Float64Array) {
  const values = new Float64Array(sorted.length);
  const counts = new Float64Array(sorted.length);
  let last = -1;
  let total = 0;
  for (let index = 0; index < sorted.length; index++) {
    const count = weights ? weights[index] : 1;
    total += count;
    if (index === 0 || sorted[index] !== sorted[index - 1]) {
      values[++last] = sorted[index];
    }
    counts[last] += count;
  }
  return {
    values: values.subarray(0, last + 1),
    counts: counts.subarray(0, last + 1),
    total,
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
  const { values, counts, total } = countRuns(sorted, weights);
  const heavyCount = values.length <= maxBins ? 0 : total / maxBins;
  let binsLeft = maxBins;
  let rowsLeft = total;
  for (let index = 0; index < counts.length; index++) {
    if (counts[index] < heavyCount) continue;
    binsLeft--;
    rowsLeft -= counts[index];
  }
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

/** All rows, or one at random from each of `size` equal stretches. */
function sampleOf(
  training: TrainingSet,
  size: number,
  seed: number,
  weights?: Float64Array,
) {
  const { inputs, rows } = training;
  if (inputs.rowCount <= size) return { inputs, weights };
  const key = seedKey(seed, Purpose.binSample);
  const places = new Uint32Array(size);
  for (let index = 0, start = 0; index < size; index++) {
    const end = Math.floor(((index + 1) * inputs.rowCount) / size);
    places[index] = start + drawBelow(end - start, key, index);
    start = end;
  }
  return {
    inputs: training.read(places.map((place) => rows[place])).inputs,
    weights: weights && pick(weights, places),
  };
}

interface EdgeOptions {
  /** How many rows the quantiles are taken from. */
  sampleRows: number;
  seed: number;
  /** Whole numbers: how many rows each training row stands for. */
  weights?: Float64Array | undefined;
  /** Whether missing values are left out, rather than counted as the median. */
  keepsGaps?: boolean;
}

/** Returns a function that gives a numeric feature's edges. If its values are few, each gets a bin. */
export function edgeLearner(
  training: TrainingSet,
  { sampleRows, seed, weights, keepsGaps = false }: EdgeOptions,
): (feature: number, maxBins: number) => number[] {
  const sample = sampleOf(training, sampleRows, seed, weights);
  const buffer = new Float64Array(sample.inputs.rowCount);
  const readSample = (feature: number) => {
    sample.inputs.read(feature, 0, buffer, keepsGaps);
    if (!keepsGaps || !buffer.includes(NaN)) {
      return [buffer, sample.weights] as const;
    }
    const isPresent = (_: number, at: number) => !Number.isNaN(buffer[at]);
    return [
      buffer.filter(isPresent),
      sample.weights?.filter(isPresent),
    ] as const;
  };
  const varies = (sorted: ArrayLike<number>) =>
    sorted.length > 1 &&
    !isConstantButForRounding(sorted[0], sorted[sorted.length - 1]);

  return (feature, maxBins) => {
    const few = distinctValues(training.inputs, feature, maxBins, keepsGaps);
    if (few) {
      return varies(few)
        ? few.slice(1).map((value, index) => midpoint(few[index], value))
        : [];
    }
    const [values, counts] = readSample(feature);
    const sorted = sortDoubles(counts ? values.slice() : values);
    if (!varies(sorted)) return [];
    return quantileEdges(
      sorted,
      maxBins,
      counts && weighSorted(sorted, values, counts),
    );
  };
}
