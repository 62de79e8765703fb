import type { Address } from "../wasm/loops.js";
import type { BinnedTraining } from "./bin-training.js";
import { placeCategories } from "./categories.js";
import {
  categoryRule,
  type NodeSplit,
  type Run,
  type SplitLimits,
  type SplitSearch,
  type Totals,
} from "./split-search.js";
import { WideCells } from "./wide-cells.js";

/** With the cell that they are read from, which assembly/sums.ts describes. */
interface WideTotals extends Totals {
  cell: Float64Array;
}

/** The best cut so far. `lastLeft` is a bin, or a rank in the `order` of categories. */
interface Cut {
  score: number;
  feature: number;
  order: number[] | undefined;
  lastLeft: number;
}

function totalsOf(cell: Float64Array): WideTotals {
  const last = cell.length - 2;
  return { sum: cell[0] + cell[1], weight: cell[last] + cell[last + 1], cell };
}

/** For rows that have weights or one of many classes. */
export class WideSearch implements SplitSearch<WideTotals> {
  private readonly outputs: number;
  private readonly cells: WideCells;
  /** The arguments of `scanSums`. */
  private readonly at: Record<
    "total" | "left" | "found" | "bins" | "outputs",
    Address
  >;

  constructor(
    private readonly training: BinnedTraining,
    private readonly limits: SplitLimits,
  ) {
    const { arena, problem } = training;
    this.outputs = problem.outputs;
    this.cells = new WideCells(training);
    const { cellBytes } = this.cells;
    this.at = {
      total: arena.allocate(cellBytes),
      left: arena.allocate(cellBytes),
      found: arena.allocate(cellBytes + 8),
      bins: arena.allocate(256),
      outputs: arena.allocate(problem.outputs),
    };
  }

  root(rows: Run): WideTotals {
    return totalsOf(this.cells.begin(rows));
  }

  withSmallerChild(rows: Run, grow: () => void): void {
    this.cells.withSmallerChild(rows, grow);
  }

  sharesOf({ cell, weight }: WideTotals): Float64Array | undefined {
    if (this.outputs === 1) return undefined;
    const shares = new Float64Array(this.outputs);
    for (let output = 0; output < shares.length; output++) {
      shares[output] = (cell[2 * output] + cell[2 * output + 1]) / weight;
    }
    return shares;
  }

  find(
    rows: Run,
    totals: WideTotals,
    features: number[],
  ): NodeSplit<WideTotals> | undefined {
    const { at } = this;
    const { cellBytes, binCounts, blur } = this.cells;
    const { arena, binnings } = this.training;
    const { leastWeight, penalty } = this.limits;
    const outputs = this.outputsIn(totals);
    if (this.outputs > 1 && outputs.length === 1) return undefined;
    arena.bytes.set(outputs, at.outputs);
    arena.doubles.set(totals.cell, at.total / 8);

    let best: Cut | undefined;
    this.cells.forEach(rows, features, (feature, cells) => {
      const count = arena.loops.listBins(
        cells,
        binCounts[feature],
        cellBytes,
        at.bins,
      );
      const order =
        "edges" in binnings[feature]
          ? undefined
          : this.orderCategories(cells, count, outputs);
      const toBeat = best?.score ?? 0;
      const score = arena.loops.scanSums(
        cells,
        cellBytes,
        at.bins,
        count,
        at.outputs,
        outputs.length,
        at.total,
        leastWeight,
        penalty,
        blur,
        toBeat,
        at.left,
        at.found,
      );
      if (score <= toBeat) return;
      const rank = arena.doubles[(at.found + cellBytes) / 8];
      best = {
        score,
        feature,
        order,
        lastLeft: order ? rank : arena.bytes[at.bins + rank],
      };
    });
    return best && this.splitAt(best, totals);
  }

  private splitAt(
    { score, feature, order, lastLeft }: Cut,
    { cell, weight }: WideTotals,
  ): NodeSplit<WideTotals> {
    const found = this.training.arena.doublesAt(this.at.found, cell.length);
    const left = totalsOf(found.slice());
    const right = totalsOf(cell.map((sum, at) => sum - found[at]));
    const rule = order
      ? categoryRule(feature, order, lastLeft, { left, right })
      : { feature, lastLeftBin: lastLeft };
    return { rule, gain: score / (weight * weight), left, right };
  }

  /** Of many classes, only those that a node has rows of need any work. */
  private outputsIn({ cell }: WideTotals): number[] {
    if (this.outputs === 1) return [0];
    const outputs: number[] = [];
    for (let output = 0; output < this.outputs; output++) {
      if (cell[2 * output] + cell[2 * output + 1] > 0) outputs.push(output);
    }
    return outputs;
  }

  /** Reorders the listed bins so that like categories are neighbours, and returns them. */
  private orderCategories(
    cells: Address,
    count: number,
    outputs: number[],
  ): number[] {
    const { bytes, doubles } = this.training.arena;
    const bins = [...bytes.subarray(this.at.bins, this.at.bins + count)];
    const sumOf = (bin: number, output: number) => {
      const at = (cells + bin * this.cells.cellBytes) / 8 + 2 * output;
      return doubles[at] + doubles[at + 1];
    };
    const weights = bins.map((bin) => sumOf(bin, this.outputs));
    const places = placeCategories(
      outputs.map((output) =>
        bins.map((bin, at) => sumOf(bin, output) / weights[at]),
      ),
      weights,
    );
    const order = [...bins.keys()]
      .sort((a, b) => places[a] - places[b])
      .map((at) => bins[at]);
    bytes.set(order, this.at.bins);
    return order;
  }
}
