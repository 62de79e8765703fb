import type { Address } from "../wasm/loops.js";

export interface Totals {
  /** Of weight × target, if there is one output. */
  sum: number;
  weight: number;
}

/** Which rows go left: those up to a bin, or those whose bin is marked 1 among 256. */
export type SplitRule = { feature: number } & (
  { lastLeftBin: number } | { goesLeft: Uint8Array }
);

export interface NodeSplit<Sums extends Totals = Totals> {
  rule: SplitRule;
  /** The fall in variance, in fixed-point units squared, or in Gini impurity. */
  gain: number;
  left: Sums;
  right: Sums;
}

/** Some records that follow each other. */
export interface Run {
  address: Address;
  count: number;
}

export interface SplitLimits {
  leastWeight: number;
  /** Added to a node's weight wherever its mean is taken. */
  penalty: number;
}

/** Adds up the rows of a growing tree's nodes, and finds where to split them. */
export interface SplitSearch<Sums extends Totals = Totals> {
  /** Starts a tree on these rows. */
  root(rows: Run): Sums;
  /** `features` ascend, so that of equal gains the first feature's is kept. */
  find(
    rows: Run,
    totals: Sums,
    features: number[],
  ): NodeSplit<Sums> | undefined;
  /** Calls `grow` for the child with fewer rows. Afterwards the current node is the other child. */
  withSmallerChild(rows: Run, grow: () => void): void;
  /** Hears of rows of the next tree while they are cached: of all of them, or of none. */
  foresee?(rows: Run): void;
  /** Each class's fraction of the weight, if there are more than two. */
  sharesOf?(totals: Sums): Float64Array | undefined;
}

/** Sends left the categories up to `lastLeft` in `order`. One that is not there follows the greater part of the rows. */
export function categoryRule(
  feature: number,
  order: number[],
  lastLeft: number,
  { left, right }: Pick<NodeSplit, "left" | "right">,
): SplitRule {
  const goesLeft = new Uint8Array(256).fill(
    left.weight >= right.weight ? 1 : 0,
  );
  order.forEach((bin, rank) => (goesLeft[bin] = rank <= lastLeft ? 1 : 0));
  return { feature, goesLeft };
}
