import type { Address } from "./address.js";
import type { BoostLoops } from "./boost-loops.js";
import type { NetworkLoops } from "./network-loops.js";

export type { Address };

/** The exports of assembly/index.ts, where each is described. */
export interface Loops extends BoostLoops, NetworkLoops {
  memory: WebAssembly.Memory;
  sortDoubles(
    values: Address,
    count: number,
    spare: Address,
    tallies: Address,
  ): Address;
  indexEdges(
    edges: Address,
    edgeCount: number,
    scale: number,
    cells: Address,
    cellCount: number,
  ): number;
  assignBins(
    values: Address,
    count: number,
    edges: Address,
    scale: number,
    cells: Address,
    cellCount: number,
    searchSlots: number,
    out: Address,
    stride: number,
  ): void;
  writeTargets(
    records: Address,
    count: number,
    stride: number,
    targets: Address,
  ): void;
  drawSample(
    from: Address,
    count: number,
    stride: number,
    key: number,
    steps: Address,
    to: Address,
  ): number;
  partition(
    from: Address,
    count: number,
    stride: number,
    feature: number,
    goesLeft: Address,
    to: Address,
  ): number;
  settle(
    from: Address,
    count: number,
    stride: number,
    feature: number,
    goesLeft: Address,
    leftAmount: number,
    rightAmount: number,
    to: Address,
    scratch: Address,
  ): void;
  addToHistogram(
    records: Address,
    count: number,
    stride: number,
    features: number,
    histogram: Address,
  ): void;
  subtractCells(cells: Address, others: Address, count: number): void;
  scanCells(
    cells: Address,
    count: number,
    sum: number,
    weight: number,
    leastWeight: number,
    penalty: number,
    toBeat: number,
    out: Address,
  ): number;
  widestTarget(records: Address, count: number, stride: number): number;
  addToSums(
    records: Address,
    count: number,
    stride: number,
    hasWeights: number,
    features: Address,
    featureCount: number,
    steps: Address,
    cells: Address,
    cellBytes: number,
  ): void;
  listBins(
    cells: Address,
    count: number,
    cellBytes: number,
    bins: Address,
  ): number;
  scanSums(
    cells: Address,
    cellBytes: number,
    bins: Address,
    count: number,
    outputs: Address,
    outputCount: number,
    total: Address,
    leastWeight: number,
    penalty: number,
    blur: number,
    toBeat: number,
    left: Address,
    out: Address,
  ): number;
  linkTree(nodes: Address, node: Address): number;
  addShares(
    cursors: Address,
    count: number,
    nodes: Address,
    shares: Address,
    classes: number,
    sums: Address,
  ): void;
  gatherTargets(
    from: Address,
    count: number,
    stride: number,
    targets: Address,
    unit: number,
    to: Address,
  ): number;
  descend(
    records: Address,
    count: number,
    stride: number,
    cursors: Address,
    levels: number,
    sums: Address,
    hasSets: number,
  ): void;
  addToCells(
    readings: Address,
    count: number,
    day: number,
    dayLimit: number,
    dayWeights: Address,
    stride: number,
    sums: Address,
    progress: Address,
  ): number;
  weighSums(
    sums: Address,
    rows: Address,
    count: number,
    weights: Address,
    stride: number,
    lanes: number,
    out: Address,
    outStride: number,
  ): void;
  weighTotals(
    totals: Address,
    count: number,
    centre: number,
    weights: Address,
    stride: number,
    out: Address,
  ): void;
}
