import type { Problem } from "@gridfold/spec";
import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import { countBins, type Binning } from "./binning.js";
import { CELL_BYTES, FEATURE_BYTES, type Totals } from "./histogram.js";

/** Which rows go left: those up to a bin, or those whose bin is marked 1 among 256. */
export type SplitRule = { feature: number } & (
  { lastLeftBin: number } | { goesLeft: Uint8Array }
);

export interface NodeSplit {
  rule: SplitRule;
  /** The fall in variance, in fixed-point units squared. */
  gain: number;
  left: Totals;
  right: Totals;
}

/** Finds a node's best split from its histogram. */
export class Splitter {
  private readonly found: Address;
  private readonly orderedCells: Address;

  constructor(
    private readonly arena: Arena,
    private readonly binnings: Binning[],
    private readonly leastWeight: number,
    private readonly penalty: number,
  ) {
    this.found = arena.allocate(3 * 8);
    this.orderedCells = arena.allocate(FEATURE_BYTES);
  }

  /** `features` ascend, so that of equal gains the first feature's is kept. */
  find(
    histogram: Address,
    node: Totals,
    features: number[],
  ): NodeSplit | undefined {
    const { leastWeight, penalty, found } = this;
    const { loops } = this.arena;
    const { sum, weight } = node;
    let bestScore = 0;
    let bestFeature = -1;
    let bestOrder: number[] | undefined;
    for (const feature of features) {
      const binning = this.binnings[feature];
      const cells = histogram + feature * FEATURE_BYTES;
      const order =
        "edges" in binning
          ? undefined
          : this.orderByMean(cells, countBins(binning));
      const run = order ? this.orderedCells : cells;
      const count = order ? order.length : countBins(binning);
      const score =
        penalty === 0
          ? loops.scanCells(
              run,
              count,
              sum,
              weight,
              leastWeight,
              bestScore,
              found,
            )
          : loops.scanPenalised(
              run,
              count,
              sum,
              weight,
              leastWeight,
              bestScore,
              found,
              penalty,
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
    const right = {
      sum: node.sum - left.sum,
      weight: node.weight - left.weight,
    };
    const lastLeft = doubles[at + 2];
    const gain = bestScore / (node.weight * node.weight);
    if (!bestOrder) {
      return {
        rule: { feature: bestFeature, lastLeftBin: lastLeft },
        gain,
        left,
        right,
      };
    }

    // A category that this node never met follows the greater part of its rows.
    const goesLeft = new Uint8Array(256).fill(
      left.weight >= right.weight ? 1 : 0,
    );
    bestOrder.forEach(
      (bin, rank) => (goesLeft[bin] = rank <= lastLeft ? 1 : 0),
    );
    return { rule: { feature: bestFeature, goesLeft }, gain, left, right };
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

/** For targets of 0 and 1, Gini impurity is twice the variance, and so picks the same splits. */
export function withVarianceGain<Params extends { minInfoGain: number }>(
  params: Params,
  { kind }: Problem,
): Params {
  return kind === "binary"
    ? { ...params, minInfoGain: params.minInfoGain / 2 }
    : params;
}
