import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import { countBins, type Binning } from "./binning.js";
import type { Totals } from "./split-search.js";

/** A cell is two doubles: the sum of weight × target, and the sum of weights. */
export const CELL_BYTES = 16;

/** The distance between two features' cells, as in assembly/histogram.ts. */
export const FEATURE_BYTES = 4160;

/** Builds and combines the histograms of one set of binned features. */
export class Histograms {
  readonly binCounts: number[];

  constructor(
    private readonly arena: Arena,
    binnings: Binning[],
    private readonly stride: number,
  ) {
    this.binCounts = binnings.map(countBins);
  }

  allocate(): Address {
    return this.arena.allocate(this.binCounts.length * FEATURE_BYTES);
  }

  clear(histogram: Address): void {
    this.binCounts.forEach((bins, feature) => {
      const cells = histogram + feature * FEATURE_BYTES;
      this.arena.bytes.fill(0, cells, cells + bins * CELL_BYTES);
    });
  }

  add(histogram: Address, records: Address, count: number): void {
    this.arena.loops.addToHistogram(
      records,
      count,
      this.stride,
      this.binCounts.length,
      histogram,
    );
  }

  subtract(histogram: Address, other: Address): void {
    this.binCounts.forEach((bins, feature) => {
      const offset = feature * FEATURE_BYTES;
      this.arena.loops.subtractCells(histogram + offset, other + offset, bins);
    });
  }

  totals(histogram: Address): Totals {
    const cells = this.arena.doublesAt(histogram, 2 * this.binCounts[0]);
    const totals = { sum: 0, weight: 0 };
    for (let at = 0; at < cells.length; at += 2) {
      totals.sum += cells[at];
      totals.weight += cells[at + 1];
    }
    return totals;
  }
}
