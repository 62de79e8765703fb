import type { Column, Validation, ValueCounts } from "@gridfold/spec";
import { drawBelow, Purpose, seedKey } from "../random.js";
import {
  blockSizes,
  countRows,
  layOut,
  oneStratum,
  type Layout,
} from "./layout.js";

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

/** A layout with every row dealt to its block, by the seed and the fold column alone. */
export class Partition {
  readonly layout: Layout;
  private readonly sizes: number[];
  private readonly blockOfRow: Uint8Array;

  constructor(
    validation: Validation,
    seed: number,
    rowCount: number,
    foldColumn?: Column,
  ) {
    const indexed = foldColumn && indexValues(foldColumn);
    const strata = indexed ?? oneStratum(rowCount);
    this.layout = layOut(validation, strata);
    this.sizes = blockSizes(this.layout);
    this.blockOfRow = new Uint8Array(rowCount);

    // Each row draws one of the places still open in its stratum, so the quotas are met exactly.
    const key = seedKey(seed, Purpose.folds);
    const open = structuredClone(this.layout.quotas);
    const openPlaces = [...strata.counts];
    for (let row = 0; row < rowCount; row++) {
      const stratum = indexed ? indexed.indexOfRow[row] : 0;
      const quotas = open[stratum];
      let place = drawBelow(openPlaces[stratum]--, key, row);
      let chosen = 0;
      while (place >= quotas[chosen].rows) place -= quotas[chosen++].rows;
      quotas[chosen].rows--;
      this.blockOfRow[row] = quotas[chosen].block;
    }
  }

  /** In ascending order. */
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
