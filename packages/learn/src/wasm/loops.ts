/** A byte offset into the arena. */
export type Address = number;

/** The exports of assembly/index.ts, where each is described. */
export interface Loops {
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
    toBeat: number,
    out: Address,
  ): number;
  linkTree(nodes: Address, node: Address): number;
  scanPenalised(
    cells: Address,
    count: number,
    sum: number,
    weight: number,
    leastWeight: number,
    toBeat: number,
    out: Address,
    penalty: number,
  ): number;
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
