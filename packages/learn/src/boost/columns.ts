import { CHUNK_ROWS, type Inputs } from "../features/encoding.js";
import type { Arena } from "../wasm/arena.js";
import { numberBinner } from "../wasm/binner.js";
import type { Address } from "../wasm/loops.js";

/** A byte holds these, and one more for gaps or for all other categories. */
export const MOST_BINS = 255;

/** A number's bin is the count of edges below it. */
export interface NumberColumn {
  feature: number;
  edges: Float64Array;
  /** The bin after the last if training had gaps, and otherwise the median's. */
  gapBin: number;
}

export interface CategoryColumn {
  feature: number;
  /** At a category's index + 1, so that an unseen one comes first. */
  bins: Uint8Array;
}

/** Trees see only columns of bytes. A feature may have several. */
export type ByteColumn = NumberColumn | CategoryColumn;

/** A column, with what only training needs to know. */
export interface TrainingColumn {
  column: ByteColumn;
  /** Without the bin for gaps. */
  binCount: number;
  /** Whether a split is a threshold, or else one bin against the rest. */
  isOrdered: boolean;
  hasGaps?: boolean;
  /** 1 if predictions must rise with it, and -1 if they must fall. */
  direction?: number;
  /** The one class whose trees may use it, if not all. */
  output?: number;
  /** The bins of the rows that are fitted, where those must not come from the column's own table. */
  fittedBins?: Uint8Array;
}

function makeBinner(
  arena: Arena,
  column: ByteColumn,
  chunk: Address,
  rows: number,
) {
  if ("edges" in column) {
    const bin = numberBinner(arena, column.edges, chunk, 1, rows);
    return (count: number, out: Address) => {
      bin(count, out);
      arena.loops.markGaps(chunk, count, column.gapBin, out);
    };
  }
  const { bins } = column;
  return (count: number, out: Address) => {
    const { bytes } = arena;
    const categories = arena.doublesAt(chunk, count);
    for (let row = 0; row < count; row++) {
      bytes[out + row] = bins[categories[row] + 1];
    }
  };
}

/** Some consecutive rows' bins, a column after another. */
export interface BinnedColumns {
  address: Address;
  /** From the start of one column to the next. */
  columnBytes: number;
}

export function binColumns(
  arena: Arena,
  inputs: Inputs,
  columns: ByteColumn[],
  first: number,
  count: number,
): BinnedColumns {
  // The odd cache line keeps columns from competing for the same cache sets.
  const columnBytes = count + 64;
  const address = arena.allocate(columns.length * columnBytes);
  columns.forEach((column, index) =>
    arena.scope(() => {
      const chunk = arena.allocate(CHUNK_ROWS * 8);
      const bin = makeBinner(arena, column, chunk, count);
      for (let start = 0; start < count; start += CHUNK_ROWS) {
        const values = arena.doublesAt(
          chunk,
          Math.min(CHUNK_ROWS, count - start),
        );
        inputs.read(column.feature, first + start, values, true);
        bin(values.length, address + index * columnBytes + start);
      }
    }),
  );
  return { address, columnBytes };
}
