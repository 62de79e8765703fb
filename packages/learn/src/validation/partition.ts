import type { Column, Validation, ValueCounts } from "@gridfold/spec";
import { drawBelow, hash, Purpose, seedKey } from "../random.js";
import { blockSizes, countRows, type Layout } from "./blocks.js";
import { layOut, oneStratum } from "./layout.js";

/** The distinct values of a column that has no missing ones, and each row's index among them. */
export function indexValues(
  column: Column,
): ValueCounts & { indexOfRow: Int32Array } {
  let values: ValueCounts["values"];
  let indexOfRow: Int32Array;
  if (column.type === "text") {
    values = column.labels;
    indexOfRow = column.codes;
  } else {
    values = [...new Set(column.values)].sort((a, b) => a - b);
    const indexOf = new Map(values.map((value, index) => [value, index]));
    indexOfRow = new Int32Array(column.values.length);
    column.values.forEach(
      (value, row) => (indexOfRow[row] = indexOf.get(value) ?? 0),
    );
  }
  const counts = values.map(() => 0);
  for (let row = 0; row < indexOfRow.length; row++) counts[indexOfRow[row]]++;
  return { values, counts, indexOfRow };
}

/** Rows divided into blocks. */
export interface RowSource {
  /** In ascending order. */
  rowsOf(blocks: number[]): Uint32Array;
}

/** One block: the rows whose time is before the cutoff. */
export function rowsBefore(times: Float64Array, cutoff: number): RowSource {
  const rows = new Uint32Array(times.length);
  let count = 0;
  for (let row = 0; row < times.length; row++) {
    if (times[row] < cutoff) rows[count++] = row;
  }
  return { rowsOf: () => rows.subarray(0, count) };
}

/** A layout with every row dealt to its block, by the seed and the fold column alone. */
export class Partition implements RowSource {
  readonly layout: Layout;
  private readonly sizes: number[];
  private readonly blockOfRow: Uint8Array;

  constructor(
    private readonly validation: Validation,
    private readonly seed: number,
    rowCount: number,
    foldColumn?: Column,
  ) {
    const indexed = foldColumn && indexValues(foldColumn);
    const strata = indexed ?? oneStratum(rowCount);
    this.layout = layOut(validation, seed, strata);
    this.sizes = blockSizes(this.layout, strata.counts);
    this.blockOfRow = new Uint8Array(rowCount);

    const key = seedKey(seed, Purpose.folds);
    const open = structuredClone(this.layout.strata);
    const openPlaces = [...strata.counts];
    for (let row = 0; row < rowCount; row++) {
      const stratum = indexed ? indexed.indexOfRow[row] : 0;
      const share = open[stratum];
      if (typeof share === "number") {
        this.blockOfRow[row] = share;
        continue;
      }
      // Each row draws one of the places still open in its stratum, so the quotas are met exactly.
      let place = drawBelow(openPlaces[stratum]--, key, row);
      let chosen = 0;
      while (place >= share[chosen].rows) place -= share[chosen++].rows;
      share[chosen].rows--;
      this.blockOfRow[row] = share[chosen].block;
    }
  }

  /** The rows of these blocks that are scored: all, or a sample of `validation.sampleRows`. */
  scoredRowsOf(blocks: number[]): Uint32Array {
    const rows = this.rowsOf(blocks);
    const { sampleRows = Infinity } = this.validation;
    if (rows.length <= sampleRows) return rows;
    const key = hash(seedKey(this.seed, Purpose.scoredSample), blocks[0]);
    const sample = new Uint32Array(sampleRows);
    for (let index = 0, count = 0; count < sampleRows; index++) {
      if (drawBelow(rows.length - index, key, index) < sampleRows - count) {
        sample[count++] = rows[index];
      }
    }
    return sample;
  }

  rowsOf(blocks: number[]): Uint32Array {
    const wanted = new Uint8Array(this.sizes.length);
    for (const block of blocks) wanted[block] = 1;
    const rows = new Uint32Array(countRows(this.sizes, blocks));
    const { blockOfRow } = this;
    for (let row = 0, count = 0; count < rows.length; row++) {
      rows[count] = row;
      count += wanted[blockOfRow[row]];
    }
    return rows;
  }
}
