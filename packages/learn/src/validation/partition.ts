import type { Validation } from "@gridfold/spec";
import {
  drawBelow,
  hash,
  keepShare,
  Purpose,
  sampleIndices,
  seedKey,
} from "../numeric/random.js";
import { blockSizes, countRows, TEST, type Layout } from "./blocks.js";
import { layOut, oneStratum } from "./layout.js";
import type { IndexedStrata } from "./strata.js";

import type { RowSource } from "../numeric/rows.js";

/** A layout with every row dealt to its block, by the seed and the strata alone. */
export class Partition implements RowSource {
  readonly layout: Layout;
  private readonly sizes: number[];
  private readonly blockOfRow: Uint8Array;
  private readonly subsets = new Map<number, RowSource>();

  /** A repeat keeps the test rows of the `first` dealing, and deals the others anew. */
  constructor(
    private readonly validation: Validation,
    private readonly seed: number,
    rowCount: number,
    indexed?: IndexedStrata,
    repeat?: { number: number; first: Partition },
  ) {
    const strata = indexed ?? oneStratum(rowCount);
    this.layout = layOut(validation, seed, strata, repeat?.number);
    this.sizes = blockSizes(this.layout, strata.counts);
    this.blockOfRow = new Uint8Array(rowCount);

    const key = repeat
      ? hash(seedKey(seed, Purpose.repeats), repeat.number)
      : seedKey(seed, Purpose.folds);
    const open = this.layout.strata.map((share) =>
      typeof share === "number"
        ? share
        : share
            .filter(({ block }) => !repeat || block !== TEST)
            .map((quota) => ({ ...quota })),
    );
    const openPlaces = open.map((share) =>
      typeof share === "number"
        ? 0
        : share.reduce((sum, { rows }) => sum + rows, 0),
    );
    for (let row = 0; row < rowCount; row++) {
      if (repeat?.first.blockOfRow[row] === TEST) continue;
      const original = indexed?.originals?.[row] ?? row;
      if (original !== row) {
        this.blockOfRow[row] = this.blockOfRow[original];
        continue;
      }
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
    if (indexed?.originals) {
      this.sizes.fill(0);
      for (const block of this.blockOfRow) this.sizes[block]++;
    }
  }

  get blockCount(): number {
    return this.sizes.length;
  }

  blockOf(row: number): number {
    return this.blockOfRow[row];
  }

  /** The rows of these blocks that are scored: all, or a sample of `validation.sampleRows`. */
  scoredRowsOf(blocks: number[]): Uint32Array {
    const rows = this.rowsOf(blocks);
    const { sampleRows = Infinity } = this.validation;
    if (rows.length <= sampleRows) return rows;
    const key = hash(seedKey(this.seed, Purpose.scoredSample), blocks[0]);
    return sampleIndices(rows.length, sampleRows, key).map((at) => rows[at]);
  }

  /** About this share of the rows, and part of every larger share. */
  thin(rows: Uint32Array, share: number): Uint32Array {
    return keepShare(rows, share, seedKey(this.seed, Purpose.rowShare));
  }

  /** The same blocks, thinned. It is one object for each share, so folds still share Gram matrices. */
  subset(share: number): RowSource {
    const subset = this.subsets.get(share) ?? {
      rowsOf: (blocks) => this.thin(this.rowsOf(blocks), share),
    };
    this.subsets.set(share, subset);
    return subset;
  }

  countRows(blocks: number[]): number {
    return countRows(this.sizes, blocks);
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
