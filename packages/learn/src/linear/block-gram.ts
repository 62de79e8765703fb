import type { Column } from "@gridfold/spec";
import { CHUNK_ROWS } from "../features/encoding.js";
import type { TrainingSet } from "../features/training.js";
import type { RowSource } from "../numeric/rows.js";

/**
 * Σ u·uᵀ over one block's rows, where a row's u holds, in this order:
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
  columns: (NumericPart | { firstOneHot: number })[];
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

function describe(values: Float64Array, rows: Uint32Array) {
  let sum = 0;
  let count = 0;
  let least = Infinity;
  let most = -Infinity;
  for (let index = 0; index < rows.length; index++) {
    const value = values[rows[index]];
    if (Number.isNaN(value)) continue;
    sum += value;
    count++;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return {
    mean: count ? sum / count : 0,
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

function computeGram(columns: Column[], rows: Uint32Array): BlockGram {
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
      return { firstOneHot };
    }
    const { hasGaps, ...range } = describe(column.values, rows);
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

  // Only the lower triangle is added up. Positions in `sparse` ascend, and follow the dense ones.
  const sums = new Float64Array(size * size);
  // Adding up each chunk by itself keeps the rounding error from growing with the rows.
  const chunkSums = new Float64Array(size * denseSize);
  for (let start = 0; start < rows.length; start += CHUNK_ROWS) {
    const chunk = rows.subarray(start, start + CHUNK_ROWS);
    for (const fill of fillers) fill(chunk);
    dense.forEach((values, i) => {
      for (let j = 0; j <= i; j++) {
        sums[i * size + j] += dot(values, dense[j], chunk.length);
      }
    });
    sparse.forEach((ones, position) => {
      for (let at = 0; at < chunk.length; at++) {
        if (ones[at] < 0) continue;
        const line = ones[at] * size;
        for (let j = 0; j < denseSize; j++) {
          chunkSums[ones[at] * denseSize + j] += dense[j][at];
        }
        for (let other = 0; other <= position; other++) {
          if (sparse[other][at] >= 0) sums[line + sparse[other][at]]++;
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
  return { sums, size, columns: parts };
}

const computed = new WeakMap<RowSource, Map<number, BlockGram>>();

/** Computed once for each block, whichever training sets it is part of. */
export function gramOf(
  { data, source, columns }: TrainingSet,
  block: number,
): BlockGram {
  const grams = computed.get(source) ?? new Map<number, BlockGram>();
  computed.set(source, grams);
  const target = {
    name: "",
    type: "number",
    values: data.target,
  } as const;
  const gram =
    grams.get(block) ??
    computeGram([...columns, target], source.rowsOf([block]));
  grams.set(block, gram);
  return gram;
}
