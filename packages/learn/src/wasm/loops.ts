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
  plantTree(
    plan: Address,
    count: number,
    nodes: Address,
    shares: Address,
  ): void;
  growTree(
    plan: Address,
    nodes: Address,
    shares: Address,
    room: number,
  ): number;
  treeDepth(plan: Address): number;
  widestTarget(records: Address, count: number, stride: number): number;
  linkTree(nodes: Address, node: Address): number;
  addShares(
    cursors: Address,
    count: number,
    nodes: Address,
    shares: Address,
    classes: number,
    sums: Address,
  ): void;
  addLeafShares(
    cursors: Address,
    count: number,
    nodes: Address,
    starts: Address,
    held: Address,
    values: Address,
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
