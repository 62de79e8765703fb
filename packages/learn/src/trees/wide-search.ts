import type { Address } from "../wasm/loops.js";
import type { BinnedTraining } from "./bin-training.js";
import { countBins } from "./binning.js";
import { placeCategories } from "./categories.js";
import {
  categoryRule,
  type NodeSplit,
  type Run,
  type SplitLimits,
  type SplitSearch,
  type Totals,
} from "./split-search.js";
import { powerAbove } from "./weights.js";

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

/** So many features are added up in one pass over a node's rows. */
const FEATURES_PER_PASS = 10;

/** A forest draws a row up to twelve times. */
const MOST_DRAWS = 16;

const BINS = 256;

function totalsOf(cell: Float64Array): WideTotals {
  const last = cell.length - 2;
  return { sum: cell[0] + cell[1], weight: cell[last] + cell[last + 1], cell };
}

/**
 * For rows that have weights or one of many classes. A whole histogram of 100 classes would be too
 * large to keep, so each node adds up its own rows, and only for the features that it may split on.
 */
export class WideSearch implements SplitSearch<WideTotals> {
  private readonly outputs: number;
  private readonly cellBytes: number;
  private readonly binCounts: number[];
  /** `cells` are empty between calls. The rest are the arguments of the loops. */
  private readonly at: Record<
    | "cells"
    | "total"
    | "left"
    | "found"
    | "steps"
    | "features"
    | "bins"
    | "outputs",
    Address
  >;
  private blur = 0;

  constructor(
    private readonly training: BinnedTraining,
    private readonly limits: SplitLimits,
  ) {
    const { arena, binnings, problem } = training;
    this.outputs = problem.outputs;
    this.cellBytes = 16 * (problem.outputs + 1);
    this.binCounts = binnings.map(countBins);
    const bytes = FEATURES_PER_PASS * BINS * this.cellBytes;
    this.at = {
      cells: arena.allocate(bytes),
      total: arena.allocate(this.cellBytes),
      left: arena.allocate(this.cellBytes),
      found: arena.allocate(this.cellBytes + 8),
      steps: arena.allocate(4 * 8),
      features: arena.allocate(FEATURES_PER_PASS * 4),
      bins: arena.allocate(BINS),
      outputs: arena.allocate(problem.outputs),
    };
    arena.bytes.fill(0, this.at.cells, this.at.cells + bytes);
  }

  root(rows: Run): WideTotals {
    this.chooseSteps(rows);
    this.add(rows, [0]);
    const total = new Float64Array(this.cellBytes / 8);
    const cells = this.training.arena.doublesAt(
      this.at.cells,
      this.binCounts[0] * total.length,
    );
    for (let at = 0; at < cells.length; at++) {
      total[at % total.length] += cells[at];
    }
    cells.fill(0);
    return totalsOf(total);
  }

  withSmallerChild(_: Run, grow: () => void): void {
    grow();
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
    const { at, cellBytes } = this;
    const { arena, binnings } = this.training;
    const { leastWeight, penalty } = this.limits;
    const outputs = this.outputsIn(totals);
    if (this.outputs > 1 && outputs.length === 1) return undefined;
    arena.bytes.set(outputs, at.outputs);
    arena.doubles.set(totals.cell, at.total / 8);

    let best: Cut | undefined;
    features.forEach((feature, index) => {
      const place = index % FEATURES_PER_PASS;
      if (place === 0) {
        this.add(rows, features.slice(index, index + FEATURES_PER_PASS));
      }
      const cells = at.cells + place * BINS * cellBytes;
      const count = arena.loops.listBins(
        cells,
        this.binCounts[feature],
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
        this.blur,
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

  /**
   * All the weights together are at most 2^52 coarse steps, and what is left over from each row,
   * at most half of one, comes to at most 2^52 fine steps. Amounts are at most `widest` times that.
   */
  private chooseSteps({ address, count }: Run): void {
    const { arena, records, weights } = this.training;
    const rows = powerAbove(records.count);
    const coarse = (MOST_DRAWS * (weights?.bound ?? rows)) / 2 ** 52;
    const fine = (coarse * rows) / 2 ** 53;
    const widest =
      this.outputs > 1
        ? 1
        : powerAbove(
            Math.max(
              1,
              arena.loops.widestTarget(address, count, records.stride),
            ),
          );
    arena.doubles.set(
      [coarse * widest, coarse, fine * widest, fine],
      this.at.steps / 8,
    );
    // Other weights than counts round each row's amount, which must not split rows of one target.
    this.blur =
      !weights || weights.areCounts
        ? 0
        : widest * (2 ** -48 + (2 * fine) / weights.lightest);
  }

  private add({ address, count }: Run, features: number[]): void {
    const { arena, records, weights } = this.training;
    const { at } = this;
    new Uint32Array(arena.bytes.buffer, at.features, features.length).set(
      features,
    );
    arena.loops.addToSums(
      address,
      count,
      records.stride,
      weights ? 1 : 0,
      at.features,
      features.length,
      at.steps,
      at.cells,
      this.cellBytes,
    );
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
      const at = (cells + bin * this.cellBytes) / 8 + 2 * output;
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
