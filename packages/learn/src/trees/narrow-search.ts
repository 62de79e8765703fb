import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import type { BinnedTraining } from "./bin-training.js";
import type { Binning } from "./binning.js";
import { CELL_BYTES, FEATURE_BYTES, Histograms } from "./histogram.js";
import {
  categoryRule,
  type NodeSplit,
  type Run,
  type SplitLimits,
  type SplitSearch,
  type Totals,
} from "./split-search.js";

/**
 * For one output and no weights. Cells are small enough to keep a node's whole histogram, so only
 * the smaller child's is built. The parent's, less that, is the larger's.
 */
export class NarrowSearch implements SplitSearch {
  private readonly arena: Arena;
  private readonly binnings: Binning[];
  private readonly histograms: Histograms;
  private readonly found: Address;
  private readonly orderedCells: Address;
  private readonly spare: Address[] = [];
  private current: Address;
  private nextRoot: Address;
  private hasForeseen = false;

  constructor(
    { arena, binnings, records }: BinnedTraining,
    private readonly limits: SplitLimits,
  ) {
    this.arena = arena;
    this.binnings = binnings;
    this.histograms = new Histograms(arena, binnings, records.stride);
    this.found = arena.allocate(3 * 8);
    this.orderedCells = arena.allocate(FEATURE_BYTES);
    this.current = this.histograms.allocate();
    this.nextRoot = this.histograms.allocate();
  }

  foresee({ address, count }: Run): void {
    if (!this.hasForeseen) this.histograms.clear(this.nextRoot);
    this.hasForeseen = true;
    this.histograms.add(this.nextRoot, address, count);
  }

  root(rows: Run): Totals {
    if (!this.hasForeseen) this.foresee(rows);
    this.hasForeseen = false;
    [this.current, this.nextRoot] = [this.nextRoot, this.current];
    return this.histograms.totals(this.current);
  }

  withSmallerChild({ address, count }: Run, grow: () => void): void {
    const { histograms, current: parent } = this;
    const smaller = this.spare.pop() ?? histograms.allocate();
    histograms.clear(smaller);
    histograms.add(smaller, address, count);
    histograms.subtract(parent, smaller);
    this.current = smaller;
    grow();
    this.current = parent;
    this.spare.push(smaller);
  }

  find(
    _: Run,
    { sum, weight }: Totals,
    features: number[],
  ): NodeSplit | undefined {
    const { leastWeight, penalty } = this.limits;
    let bestScore = 0;
    let bestFeature = -1;
    let bestOrder: number[] | undefined;
    for (const feature of features) {
      const cells = this.current + feature * FEATURE_BYTES;
      const bins = this.histograms.binCounts[feature];
      const order =
        "edges" in this.binnings[feature]
          ? undefined
          : this.orderByMean(cells, bins);
      const score = this.arena.loops.scanCells(
        order ? this.orderedCells : cells,
        order ? order.length : bins,
        sum,
        weight,
        leastWeight,
        penalty,
        bestScore,
        this.found,
      );
      if (score > bestScore) {
        bestScore = score;
        bestFeature = feature;
        bestOrder = order;
      }
    }
    if (bestFeature < 0) return undefined;

    const { doubles } = this.arena;
    const at = this.found / 8;
    const left = { sum: doubles[at], weight: doubles[at + 1] };
    const right = { sum: sum - left.sum, weight: weight - left.weight };
    const lastLeft = doubles[at + 2];
    const rule = bestOrder
      ? categoryRule(bestFeature, bestOrder, lastLeft, { left, right })
      : { feature: bestFeature, lastLeftBin: lastLeft };
    return { rule, gain: bestScore / (weight * weight), left, right };
  }

  /** Copies the cells that have rows to `orderedCells` by mean target, and returns their bins. */
  private orderByMean(cells: Address, binCount: number): number[] {
    const { doubles } = this.arena;
    const sumAt = (bin: number) => (cells + bin * CELL_BYTES) / 8;
    const meanOf = (bin: number) =>
      doubles[sumAt(bin)] / doubles[sumAt(bin) + 1];
    const bins: number[] = [];
    for (let bin = 0; bin < binCount; bin++) {
      if (doubles[sumAt(bin) + 1] > 0) bins.push(bin);
    }
    bins.sort((a, b) => meanOf(a) - meanOf(b));
    bins.forEach((bin, rank) => {
      const to = (this.orderedCells + rank * CELL_BYTES) / 8;
      doubles[to] = doubles[sumAt(bin)];
      doubles[to + 1] = doubles[sumAt(bin) + 1];
    });
    return bins;
  }
}
