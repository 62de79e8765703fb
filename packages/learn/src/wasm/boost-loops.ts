import type { Address } from "./address.js";

/** The exports of assembly/boost, where each is described. */
export interface BoostLoops {
  markGaps(
    values: Address,
    count: number,
    gapBin: number,
    column: Address,
  ): void;
  copyColumn(
    column: Address,
    count: number,
    records: Address,
    stride: number,
  ): void;
  drawRows(
    count: number,
    key: number,
    limit: number,
    picks: Address,
    drawnBounds: Address,
    otherBounds: Address,
  ): void;
  splitLeaf(
    bounds: Address,
    leaf: number,
    newLeaf: number,
    column: Address,
    rule: number,
    picks: Address,
    spare: Address,
  ): void;
  replaySplits(
    bounds: Address,
    splits: Address,
    count: number,
    columns: Address,
    columnBytes: number,
    picks: Address,
    spare: Address,
  ): void;
  addLeafValues(
    bounds: Address,
    leaves: number,
    values: Address,
    scores: Address,
  ): void;
  gatherCounts(
    from: Address,
    to: Address,
    counts: Address,
    batch: Address,
  ): void;
  addRowsToCells(
    from: Address,
    to: Address,
    records: Address,
    stride: number,
    windows: Address,
    windowCount: number,
    batch: Address,
    cells: Address,
  ): void;
  foldCells(
    cells: Address,
    groups: number,
    isOrdered: number,
    cuts: Address,
    parent: Address,
    total: Address,
  ): void;
  scoreCuts(
    cuts: Address,
    groups: number,
    only: number,
    gapCut: number,
    leaf: Address,
    direction: number,
    gains: Address,
    flags: number,
  ): number;
  computeGradients(
    loss: number,
    shape: number,
    scores: Address,
    targets: Address,
    weights: Address,
    count: number,
    amounts: Address,
    totals: Address,
  ): void;
  quantise(
    amounts: Address,
    count: number,
    weights: Address,
    copies: Address,
    gradientScale: number,
    hessianScale: number,
    records: Address,
    stride: number,
  ): void;
  writeProbabilities(
    scores: Address,
    rows: number,
    classes: number,
    probabilities: Address,
  ): void;
}
