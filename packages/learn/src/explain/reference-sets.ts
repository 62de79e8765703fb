// A background has at most 32 rows, so a set of them is one integer with a bit for each.
import { NODE_BYTES } from "../trees/tree.js";

export const NODE_WORDS = NODE_BYTES / 4;

const BINS = 256;

/** A table of slopes has the sum for each of the 16 subsets of each of 8 groups of four references. */
export const TABLE_SIZE = 128;

/** At `256 × column + bin`: the references whose bin in that column is at most this one. */
export function setsUpToBins(
  bins: Uint8Array,
  references: number,
  columns: number,
): Int32Array {
  const sets = new Int32Array(BINS * columns);
  for (let column = 0; column < columns; column++) {
    const first = BINS * column;
    for (let reference = 0; reference < references; reference++) {
      sets[first + bins[reference * columns + column]] |= 1 << reference;
    }
    for (let at = first + 1; at < first + BINS; at++) sets[at] |= sets[at - 1];
  }
  return sets;
}

/** Whether a bin is in the set of the node that has this left child. */
export function isInSet(words: Int32Array, left: number, bin: number): number {
  return (words[NODE_WORDS * (left + 2) + (bin >> 5)] >>> (bin & 31)) & 1;
}

/** Rows × outputs tables, from `slopes` with rows × references × outputs. */
export function tabulateSlopes(
  slopes: Float64Array,
  references: number,
  outputs: number,
): Float64Array {
  const tables = new Float64Array((TABLE_SIZE * slopes.length) / references);
  slopes.forEach((slope, at) => {
    const pair = Math.floor(at / outputs);
    const reference = pair % references;
    const table = Math.floor(pair / references) * outputs + (at % outputs);
    const group = TABLE_SIZE * table + 16 * (reference >> 2);
    const bit = 1 << (reference & 3);
    for (let subset = 0; subset < bit; subset++) {
      tables[group + bit + subset] = tables[group + subset] + slope;
    }
  });
  return tables;
}

/** The sum of a set's slopes, from the table that begins at `start`. */
export function sumSlopes(
  tables: Float64Array,
  start: number,
  set: number,
): number {
  return (
    tables[start + (set & 15)] +
    tables[start + 16 + ((set >>> 4) & 15)] +
    (tables[start + 32 + ((set >>> 8) & 15)] +
      tables[start + 48 + ((set >>> 12) & 15)]) +
    (tables[start + 64 + ((set >>> 16) & 15)] +
      tables[start + 80 + ((set >>> 20) & 15)] +
      (tables[start + 96 + ((set >>> 24) & 15)] +
        tables[start + 112 + (set >>> 28)]))
  );
}
