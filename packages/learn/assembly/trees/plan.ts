// What the loops of this folder know about a growing tree. src/trees/plan.ts allocates the memory,
// and writes the fields of `Plan` in the order that they have here.

/** So many features are added up in one pass over a node's rows. */
export const FEATURES_PER_PASS: u32 = 12;

@unmanaged
export class Plan {
  /** The steps that sums.ts describes, all powers of two, each pair followed by its inverses. */
  coarseAmount: f64;
  fineAmount: f64;
  perCoarseAmount: f64;
  perFineAmount: f64;
  coarseWeight: f64;
  fineWeight: f64;
  perCoarseWeight: f64;
  perFineWeight: f64;
  /** Wide means that differ by no more than this count as equal. */
  blur: f64;
  leastWeight: f64;
  leastGain: f64;
  /** Added to a node's weight wherever its mean is taken. */
  penalty: f64;
  base: f64;
  rate: f64;
  unit: f64;
  targetFactor: f64;

  startsAtMean: u32;
  leavesResiduals: u32;
  subsetSize: u32;
  /** With a node's path, it decides the node's features and random cuts. */
  key: u32;
  maxDepth: u32;
  /** A node with fewer rows has no histogram, and adds up only the features that it tries. */
  leastRowsToKeep: u32;
  stride: u32;
  features: u32;
  outputs: u32;
  hasWeights: u32;
  /** 16 for the narrow cells of histogram.ts, and more for the wide ones of sums.ts. */
  cellBytes: u32;
  /** 256 cells, and a cache line whose first 256 bits can mark those that have rows. */
  featureBytes: u32;

  /** The records of nodes at even depths, and at odd ones. */
  rows: u32;
  spareRows: u32;
  /** For each feature: a u32, a byte, and an f64 that adds up gain × weight. */
  binCounts: u32;
  isCategory: u32;
  gains: u32;
  /** For each feature, the f32 that random-cut.ts describes. 0 unless cuts are random. */
  binValues: u32;
  /** The nodes that wait their turn, and a histogram for each of the first few. */
  stack: u32;
  histograms: u32;
  /** The histogram of the next boosting step's root, or 0. */
  nextRoot: u32;
  /** `featureBytes` for each feature of a pass. All 0 between nodes. */
  cells: u32;
  /** Two lists of `Tally`. */
  tallies: u32;
  cutTallies: u32;
  /** The features that a node tries, as u32, and each feature's least and greatest bin there. */
  candidates: u32;
  lows: u32;
  highs: u32;
  /** Bytes: 0 to 255 in order, the bins to scan, and the outputs that a node has rows of. */
  allBins: u32;
  bins: u32;
  present: u32;
  /** 256 ones and 256 zeros. From `255 - b` on, they mark the bins up to b. */
  ramp: u32;
  /** The same with a vector for each, whose bits are all alike. */
  maskRamp: u32;
  /** Marks the categories that the best cut sends left. */
  leftSet: u32;
  /** The cell of the best cut's left side, and one to spare. */
  found: u32;
  spare: u32;
  /** 256 f64 for each output, and three times 256 more. Between searches it is free for other use. */
  ordering: u32;

  // The rest is the loops' own.
  shift: f64;
  /** The best cut so far: gain × weight², its feature or -1, and its last bin on the left. */
  score: f64;
  feature: i32;
  lastLeft: u32;
  presentCount: u32;
  waiting: u32;
  slots: u32;
  depth: u32;
  hasForeseen: u32;

  @inline
  get isWide(): bool {
    return this.cellBytes > 16;
  }

  @inline
  weightOf(cell: u32): f64 {
    if (!this.isWide) return load<f64>(cell, 8);
    const last = cell + this.cellBytes - 16;
    return load<f64>(last) + load<f64>(last, 8);
  }

  @inline
  sumOf(cell: u32, output: u32): f64 {
    if (!this.isWide) return load<f64>(cell);
    return load<f64>(cell + (output << 4)) + load<f64>(cell + (output << 4), 8);
  }

  @inline
  binCount(feature: u32): u32 {
    return load<u32>(this.binCounts + (feature << 2));
  }

  @inline
  hasCategories(feature: u32): bool {
    return load<bool>(this.isCategory + feature);
  }

  @inline
  recordsAt(depth: u32, start: u32): u32 {
    return (depth & 1 ? this.spareRows : this.rows) + start * this.stride;
  }
}

export const NODE_HEAD_BYTES: u32 = 32;

/** A node on the stack. Its rows are `count` records from `start`, and their cell follows it. */
@unmanaged
export class Node {
  index: u32;
  /** The root's is 1, and a node's children have 2 × path and 2 × path + 1. */
  path: u32;
  depth: u32;
  start: u32;
  count: u32;
  /** Of all its features, or 0. */
  histogram: u32;

  @inline
  get total(): u32 {
    return u32(changetype<usize>(this)) + NODE_HEAD_BYTES;
  }
}

export const TALLY_BYTES: u32 = 16;

/** One feature of a pass over some rows, and where they are added up. */
@unmanaged
export class Tally {
  feature: u32;
  cells: u32;
  /** For a random cut: the bits that place it, and for a number its place in `maskRamp`. */
  draw: u32;
  masks: u32;

  @inline
  static at(list: u32, index: u32): Tally {
    return changetype<Tally>(usize(list + index * TALLY_BYTES));
  }
}
