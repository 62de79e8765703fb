import { chunksOf } from "../numeric/group-by.js";
import type { Address } from "../wasm/loops.js";
import type { BinnedTraining } from "./bin-training.js";
import { countBins } from "./binning.js";
import type { Run } from "./split-search.js";
import { powerAbove } from "./weights.js";

/** So many features are added up in one pass over a node's rows. */
const FEATURES_PER_PASS = 10;

/** A forest draws a row up to twelve times. */
const MOST_DRAWS = 16;

/** Keeping a histogram pays once a node has this many rows for each of a feature's sums. */
const LEAST_ROWS_PER_SUM = 2;
const MOST_KEPT_BYTES = 4 * 2 ** 20;

/**
 * Adds rows up into the cells that assembly/sums.ts describes. A node usually adds its own rows,
 * for only the features that it may split on. A large one that needs them all keeps its histogram,
 * so that its larger child's is found by subtraction. The sums are exact, and so the same either way.
 */
export class WideCells {
  readonly cellBytes: number;
  readonly binCounts: number[];
  /** How far apart rounding can put the means of rows that have one target. */
  blur = 0;

  private readonly featureBytes: number;
  private readonly leastRowsToKeep: number;
  /** Empty between calls. */
  private readonly cells: Address;
  private readonly steps: Address;
  private readonly features: Address;
  private readonly spare: Address[] = [];
  private kept: Address | undefined;

  constructor(private readonly training: BinnedTraining) {
    const { arena, binnings, problem } = training;
    this.cellBytes = 16 * (problem.outputs + 1);
    this.featureBytes = 256 * this.cellBytes;
    this.binCounts = binnings.map(countBins);
    this.leastRowsToKeep =
      binnings.length * this.featureBytes > MOST_KEPT_BYTES
        ? Infinity
        : LEAST_ROWS_PER_SUM *
          Math.max(...this.binCounts) *
          (problem.outputs + 1);
    const bytes = FEATURES_PER_PASS * this.featureBytes;
    this.cells = arena.allocate(bytes);
    this.steps = arena.allocate(4 * 8);
    this.features = arena.allocate(FEATURES_PER_PASS * 4);
    arena.bytes.fill(0, this.cells, this.cells + bytes);
  }

  /** Starts a tree on these rows, and returns the cell of them all. */
  begin(rows: Run): Float64Array {
    this.forget();
    this.chooseSteps(rows);
    this.add(rows, [0], this.cells);
    const total = new Float64Array(this.cellBytes / 8);
    const cells = this.training.arena.doublesAt(
      this.cells,
      this.binCounts[0] * total.length,
    );
    for (let at = 0; at < cells.length; at++) {
      total[at % total.length] += cells[at];
    }
    cells.fill(0);
    return total;
  }

  /** Calls `scan` with the current node's cells of each feature, which it must leave empty. */
  forEach(
    rows: Run,
    features: number[],
    scan: (feature: number, cells: Address) => void,
  ): void {
    const { cells, featureBytes, binCounts } = this;
    if (rows.count < this.leastRowsToKeep) this.forget();
    else if (features.length === binCounts.length) {
      this.kept ??= this.build(rows);
    }
    features.forEach((feature, index) => {
      const place = index % FEATURES_PER_PASS;
      const own = cells + place * featureBytes;
      if (this.kept !== undefined) {
        const from = this.kept + feature * featureBytes;
        this.training.arena.bytes.copyWithin(
          own,
          from,
          from + binCounts[feature] * this.cellBytes,
        );
      } else if (place === 0) {
        this.add(rows, features.slice(index, index + FEATURES_PER_PASS), cells);
      }
      scan(feature, own);
    });
  }

  withSmallerChild(rows: Run, grow: () => void): void {
    const parent = this.kept;
    if (parent !== undefined) {
      const smaller = this.build(rows);
      this.binCounts.forEach((bins, feature) => {
        const offset = feature * this.featureBytes;
        this.training.arena.loops.subtractCells(
          parent + offset,
          smaller + offset,
          (bins * this.cellBytes) / 16,
        );
      });
      this.kept = smaller;
    }
    grow();
    this.forget();
    this.kept = parent;
  }

  private forget(): void {
    if (this.kept !== undefined) this.spare.push(this.kept);
    this.kept = undefined;
  }

  private build(rows: Run): Address {
    const { featureBytes, binCounts } = this;
    const { arena } = this.training;
    const histogram =
      this.spare.pop() ?? arena.allocate(binCounts.length * featureBytes);
    binCounts.forEach((bins, feature) => {
      const cells = histogram + feature * featureBytes;
      arena.bytes.fill(0, cells, cells + bins * this.cellBytes);
    });
    for (const features of chunksOf([...binCounts.keys()], FEATURES_PER_PASS)) {
      this.add(rows, features, histogram + features[0] * featureBytes);
    }
    return histogram;
  }

  /**
   * All the weights together are at most 2^52 coarse steps, and what is left over from each row,
   * at most half of one, comes to at most 2^52 fine steps. Amounts are at most `widest` times that.
   */
  private chooseSteps({ address, count }: Run): void {
    const { arena, records, weights, problem } = this.training;
    const rows = powerAbove(records.count);
    const coarse = (MOST_DRAWS * (weights?.bound ?? rows)) / 2 ** 52;
    const fine = (coarse * rows) / 2 ** 53;
    const target =
      problem.outputs > 1
        ? 1
        : arena.loops.widestTarget(address, count, records.stride);
    const widest = powerAbove(Math.max(1, target));
    arena.doubles.set(
      [coarse * widest, coarse, fine * widest, fine],
      this.steps / 8,
    );
    const isExact = !weights || weights.areCounts;
    this.blur = isExact
      ? 0
      : widest * (2 ** -48 + (2 * fine) / weights.lightest);
  }

  private add(
    { address, count }: Run,
    features: number[],
    cells: Address,
  ): void {
    const { arena, records, weights } = this.training;
    new Uint32Array(arena.bytes.buffer, this.features, features.length).set(
      features,
    );
    arena.loops.addToSums(
      address,
      count,
      records.stride,
      weights ? 1 : 0,
      this.features,
      features.length,
      this.steps,
      cells,
      this.cellBytes,
    );
  }
}
