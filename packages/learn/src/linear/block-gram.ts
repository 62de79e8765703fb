import type { Column } from "@gridfold/spec";
import { CHUNK_ROWS } from "../features/encoding.js";
import type { TrainingSet } from "../features/training.js";
import { remembered } from "../numeric/remembered.js";
import type { RowSource } from "../numeric/rows.js";
import { pick } from "../numeric/statistics.js";
import { weighClasses } from "../problem/labels.js";

/**
 * Σ weight × u·uᵀ over one block's rows, where a row's u holds, in this order:
 *
 *     1
 *     each numeric column less its block mean, or 0 where it is missing (the target is last)
 *     for each numeric column with gaps, 1 where it is missing
 *     for each text column, a one-hot of its codes, the missing value first
 *
 * Nothing here depends on another block. Yet for any median and any centre, an imputed and
 * centred column is a combination of these, so one pass over the rows serves every fold.
 */
export interface BlockGram {
  /** `size × size`, symmetric. */
  sums: Float64Array;
  size: number;
  /** By column: the features, then the target. */
  columns: (NumericPart | TextPart)[];
  /** The weights in `sums` are fractions of this, so that tiny or huge ones stay in range. */
  unit: number;
}

interface TextPart {
  firstOneHot: number;
  /** Whether every row has the same code. Sums of weights are too inexact to tell. */
  isConstant: boolean;
}

export interface NumericPart {
  /** Positions in u. */
  value: number;
  gap: number | undefined;
  /** Of the values that are present. */
  mean: number;
  least: number;
  most: number;
}

export const ONE = 0;

function describe(
  values: Float64Array,
  rows: Uint32Array,
  weights: Float64Array | undefined,
) {
  let sum = 0;
  let total = 0;
  let count = 0;
  let least = Infinity;
  let most = -Infinity;
  for (let index = 0; index < rows.length; index++) {
    const value = values[rows[index]];
    if (Number.isNaN(value)) continue;
    const weight = weights ? weights[index] : 1;
    sum += weight * value;
    total += weight;
    count++;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return {
    mean: total ? sum / total : 0,
    least,
    most,
    hasGaps: count < rows.length,
  };
}

function dot(a: Float64Array, b: Float64Array, count: number): number {
  let even = 0;
  let odd = 0;
  let at = 0;
  for (; at + 1 < count; at += 2) {
    even += a[at] * b[at];
    odd += a[at + 1] * b[at + 1];
  }
  return at < count ? even + odd + a[at] * b[at] : even + odd;
}

/** Places the columns in u. `fill` puts a chunk of rows into `dense` and `sparse`. */
function layOut(
  columns: Column[],
  rows: Uint32Array,
  weights: Float64Array | undefined,
) {
  const denseSize =
    1 + columns.filter((column) => column.type !== "text").length;
  const chunkRows = Math.min(CHUNK_ROWS, rows.length);
  const dense = Array.from({ length: denseSize }, () =>
    new Float64Array(chunkRows).fill(1),
  );
  // Each of these holds, by row, the position in u of a 1, or -1.
  const sparse: Int32Array[] = [];
  const fillers: ((chunk: Uint32Array) => void)[] = [];
  let size = denseSize;
  let nextDense = 1;

  const parts = columns.map((column) => {
    const ones = new Int32Array(chunkRows);
    if (column.type === "text") {
      const firstOneHot = size;
      size += column.labels.length + 1;
      sparse.push(ones);
      fillers.push((chunk) => {
        for (let at = 0; at < chunk.length; at++) {
          ones[at] = firstOneHot + 1 + column.codes[chunk[at]];
        }
      });
      const { codes } = column;
      const isConstant = rows.every((row) => codes[row] === codes[rows[0]]);
      return { firstOneHot, isConstant };
    }
    const { hasGaps, ...range } = describe(column.values, rows, weights);
    const part = {
      value: nextDense++,
      gap: hasGaps ? size++ : undefined,
      ...range,
    };
    const { values } = column;
    const { mean, gap = -1 } = part;
    const centred = dense[part.value];
    if (hasGaps) sparse.push(ones);
    fillers.push((chunk) => {
      for (let at = 0; at < chunk.length; at++) {
        const value = values[chunk[at]];
        centred[at] = Number.isNaN(value) ? 0 : value - mean;
        ones[at] = Number.isNaN(value) ? gap : -1;
      }
    });
    return part;
  });
  const fill = (chunk: Uint32Array) => fillers.forEach((each) => each(chunk));
  return { parts, size, dense, sparse, fill };
}

/** `given` weights run beside `rows`. */
function computeGram(
  columns: Column[],
  rows: Uint32Array,
  given: Float64Array | undefined,
): BlockGram {
  const unit = given?.reduce((most, weight) => Math.max(most, weight), 0) ?? 1;
  const weights = given?.map((weight) => weight / unit);
  const { parts, size, dense, sparse, fill } = layOut(columns, rows, weights);
  const denseSize = dense.length;
  const weighted = weights ? dense.map((values) => values.slice()) : dense;

  // Only the lower triangle is added up. Positions in `sparse` ascend, and follow the dense ones.
  const sums = new Float64Array(size * size);
  // Adding up each chunk by itself keeps the rounding error from growing with the rows.
  const chunkSums = new Float64Array(size * denseSize);
  for (let start = 0; start < rows.length; start += CHUNK_ROWS) {
    const chunk = rows.subarray(start, start + CHUNK_ROWS);
    fill(chunk);
    if (weights) {
      weighted.forEach((out, i) => {
        const values = dense[i];
        for (let at = 0; at < chunk.length; at++) {
          out[at] = weights[start + at] * values[at];
        }
      });
    }
    weighted.forEach((values, i) => {
      for (let j = 0; j <= i; j++) {
        sums[i * size + j] += dot(values, dense[j], chunk.length);
      }
    });
    sparse.forEach((ones, position) => {
      for (let at = 0; at < chunk.length; at++) {
        if (ones[at] < 0) continue;
        const line = ones[at] * size;
        const weight = weighted[ONE][at];
        for (let j = 0; j < denseSize; j++) {
          chunkSums[ones[at] * denseSize + j] += weighted[j][at];
        }
        for (let other = 0; other <= position; other++) {
          if (sparse[other][at] >= 0) sums[line + sparse[other][at]] += weight;
        }
      }
    });
    for (let i = denseSize; i < size; i++) {
      for (let j = 0; j < denseSize; j++) {
        sums[i * size + j] += chunkSums[i * denseSize + j];
      }
    }
    chunkSums.fill(0);
  }
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) sums[j * size + i] = sums[i * size + j];
  }
  return { sums, size, columns: parts, unit };
}

const computedFor = remembered<RowSource, Map<string, BlockGram>>(
  () => new Map(),
);

/**
 * Matrices that add up to the training rows, each with its weights' `unit` in this training set.
 * A block's is computed once, whichever training sets it is part of.
 */
export function gramsOf(training: TrainingSet): BlockGram[] {
  const { data, source, blocks, problem, rows, targets } = training;
  const columns: Column[] = [
    ...training.columns,
    { name: "", type: "number", values: data.target },
  ];
  const shared = (block: number, label?: number) => {
    const computed = computedFor(source);
    const key = `${block} ${label}`;
    let gram = computed.get(key);
    if (!gram) {
      const all = source.rowsOf([block]);
      const own =
        label === undefined
          ? all
          : all.filter((row) => data.target[row] === label);
      gram = computeGram(columns, own, data.weights && pick(data.weights, own));
      computed.set(key, gram);
    }
    return gram;
  };
  if (!data.settings.classWeight) return blocks.map((block) => shared(block));
  // A matrix for every block and class would take too much memory, and a softmax's own passes cost far more.
  if (problem.kind === "multiclass") {
    return [computeGram(columns, rows, training.fitWeights)];
  }
  // Balanced weights differ from fold to fold, but only by a factor for each class.
  return [...weighClasses(problem, targets, training.weights)].flatMap(
    (total, label) =>
      blocks.map((block) => {
        const gram = shared(block, label);
        return { ...gram, unit: gram.unit / total };
      }),
  );
}
