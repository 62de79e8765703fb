import type { Examples } from "../features/training.js";
import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import {
  binColumns,
  type BinnedColumns,
  type TrainingColumn,
} from "./columns.js";
import { scaledTarget, type Objective } from "./objective.js";
import { allocateList, listTools, type ListTools } from "./row-lists.js";

/** Enough to pay for bringing a pass's cells into the first cache. */
const BATCH_ROWS = 1024;
const ENTRY_BYTES = 28;
export const AMOUNT_BYTES = 8;

/** Memory that shards use in turn. */
export interface Scratch extends ListTools {
  batch: Address;
  amounts: Address;
  totals: Address;
}

export function allocateScratch(arena: Arena, rows: number): Scratch {
  const batch = arena.allocate(ENTRY_BYTES * BATCH_ROWS);
  // Unless rows stand for several, every entry keeps this count.
  arena.ints.fill(1, batch / 4, (batch + ENTRY_BYTES * BATCH_ROWS) / 4);
  return {
    batch,
    amounts: arena.allocate(AMOUNT_BYTES * (rows + 4)),
    totals: arena.allocate(24),
    ...listTools(arena, rows),
  };
}

/** What all shards of a fit have in common. */
export interface ShardPlan extends Scratch {
  arena: Arena;
  columns: TrainingColumn[];
  objective: Objective;
  leaves: number;
  /** Whether weights count as repeated rows. */
  repeatsRows: boolean;
}

/** Powers of two that gradients and Hessians are multiplied by, before they are rounded. */
export interface Scales {
  gradients: number;
  hessians: number;
}

/** Which columns are added up, and where. assembly/boost/cells.ts describes both. */
export interface Windows {
  address: Address;
  count: number;
  cells: Address;
}

export interface GradientTotals {
  sizes: number;
  hessians: number;
  loss: number;
}

/**
 * Up to `SHARD_ROWS` consecutive rows, and all that is done to rows. A shard knows nothing of the
 * others, and what it adds to a histogram is whole numbers, so any order of shards gives the same bits.
 */
export class Shard {
  private readonly arena: Arena;
  /** Whole vectors. */
  private readonly padded: number;
  private readonly binned: BinnedColumns;
  private readonly records: Address = 0;
  private readonly targets: Address;
  private readonly weights: Address;
  private readonly copies: Address = 0;
  private readonly scores: Address;
  private readonly probabilities: Address = 0;
  private readonly stride: number;
  /** The lists of the rows that the growing tree is fitted to, and of the rest. */
  private readonly drawn: Address;
  private readonly others: Address;

  /** Rows that are not fitted only follow the trees, so that their loss is known. */
  constructor(
    private readonly plan: ShardPlan,
    { inputs, targets, weights }: Examples,
    private readonly first: number,
    private readonly count: number,
    private readonly isFitted: boolean,
  ) {
    const { arena, columns, objective } = plan;
    const padded = Math.ceil(count / 4) * 4;
    const outputs = objective.starts.length;
    this.arena = arena;
    this.padded = padded;
    this.stride = AMOUNT_BYTES + columns.length;
    this.binned = binColumns(
      arena,
      inputs,
      columns.map(({ column }) => column),
      first,
      count,
    );
    if (isFitted) this.records = this.writeRecords();

    const scaled = new Float32Array(padded);
    for (let row = 0; row < count; row++) {
      scaled[row] = scaledTarget(objective, targets[first + row]);
    }
    this.targets = arena.copyIn(scaled);
    const own = new Float32Array(padded).fill(1, 0, count);
    if (weights) own.set(weights.subarray(first, first + count));
    this.weights = arena.copyIn(own);
    if (weights && plan.repeatsRows) {
      this.copies = arena.copyIn(Int32Array.from(own));
    }

    this.scores = arena.allocate(8 * padded * outputs);
    objective.starts.forEach((start, output) =>
      arena.doublesAt(this.scoresOf(output), padded).fill(start),
    );
    if (outputs > 1) this.probabilities = arena.allocate(4 * padded * outputs);
    this.drawn = allocateList(arena, count, plan.leaves);
    this.others = allocateList(arena, count, plan.leaves);
  }

  private writeRecords(): Address {
    const { arena, count, first, binned } = this;
    const { columns } = this.plan;
    // A window reads 16 bytes from wherever it starts.
    const records = arena.allocate(this.padded * this.stride + 16);
    columns.forEach(({ fittedBins }, index) => {
      const column = binned.address + index * binned.columnBytes;
      if (fittedBins) {
        arena.bytes.set(fittedBins.subarray(first, first + count), column);
      }
      arena.loops.copyColumn(
        column,
        count,
        records + AMOUNT_BYTES + index,
        this.stride,
      );
    });
    return records;
  }

  private scoresOf(output: number): Address {
    return this.scores + 8 * this.padded * output;
  }

  /** With many classes, all trees of a round are fitted to the probabilities at its start. */
  beginRound(): void {
    const outputs = this.plan.objective.starts.length;
    if (outputs === 1) return;
    this.arena.loops.writeProbabilities(
      this.scores,
      this.padded,
      outputs,
      this.probabilities,
    );
  }

  /** Adds its sums to `sums`. With `scales`, the rows' records get their gradients and Hessians. */
  computeGradients(
    output: number,
    sums: GradientTotals,
    scales?: Scales,
  ): void {
    const {
      arena,
      padded,
      probabilities,
      targets,
      weights,
      copies,
      records,
      stride,
    } = this;
    const { objective, amounts, totals } = this.plan;
    const [shape, scores] = probabilities
      ? [output, probabilities + 4 * padded * output]
      : [objective.shape, this.scores];
    arena.loops.computeGradients(
      objective.code,
      shape,
      scores,
      targets,
      weights,
      padded,
      amounts,
      totals,
    );
    sums.sizes += arena.doubles[totals / 8];
    sums.hessians += arena.doubles[totals / 8 + 1];
    sums.loss += arena.doubles[totals / 8 + 2];
    if (!scales) return;
    arena.loops.quantise(
      amounts,
      padded,
      weights,
      copies,
      scales.gradients,
      scales.hessians,
      records,
      stride,
    );
  }

  /** Draws this fraction of the rows, and puts all rows in leaf 0. */
  beginTree(key: number, fraction: number): void {
    const { count, drawn, others } = this;
    const { loops } = this.arena;
    const { picks } = this.plan;
    // With a limit of 0, all rows go to the second list.
    if (!this.isFitted) loops.drawRows(count, 0, 0, picks, drawn, others);
    else if (fraction === 1) loops.drawRows(count, 0, 0, picks, others, drawn);
    else {
      loops.drawRows(
        count,
        key + this.first,
        fraction * 2 ** 32,
        picks,
        drawn,
        others,
      );
    }
  }

  addToCells(leaf: number, { address, count, cells }: Windows): void {
    const { ints, loops } = this.arena;
    const { batch } = this.plan;
    const end = ints[this.drawn / 4 + 2 * leaf + 1] >>> 0;
    for (
      let from = ints[this.drawn / 4 + 2 * leaf] >>> 0;
      from < end;
      from += 2 * BATCH_ROWS
    ) {
      const to = Math.min(end, from + 2 * BATCH_ROWS);
      if (this.copies) loops.gatherCounts(from, to, this.copies, batch);
      loops.addRowsToCells(
        from,
        to,
        this.records,
        this.stride,
        address,
        count,
        batch,
        cells,
      );
    }
  }

  split(leaf: number, newLeaf: number, column: number, rule: number): void {
    const { loops } = this.arena;
    const { picks, spare } = this.plan;
    const bins = this.binned.address + column * this.binned.columnBytes;
    loops.splitLeaf(this.drawn, leaf, newLeaf, bins, rule, picks, spare);
    loops.splitLeaf(this.others, leaf, newLeaf, bins, rule, picks, spare);
  }

  /** Appends the residuals and weights of a leaf's drawn rows at `at`, and returns where they end. */
  readResiduals(
    leaf: number,
    residuals: Float64Array,
    weights: Float64Array | undefined,
    at: number,
  ): number {
    const { ints, bytes, floats, doubles } = this.arena;
    const from = ints[this.drawn / 4 + 2 * leaf] >>> 0;
    const to = ints[this.drawn / 4 + 2 * leaf + 1] >>> 0;
    const rows = new Uint16Array(bytes.buffer, from, (to - from) / 2);
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      residuals[at + index] =
        floats[this.targets / 4 + row] - doubles[this.scores / 8 + row];
      if (weights) weights[at + index] = floats[this.weights / 4 + row];
    }
    return at + rows.length;
  }

  /** Of all its rows. */
  residuals(): Float64Array {
    const { floats } = this.arena;
    return this.arena
      .doublesAt(this.scores, this.count)
      .map((score, row) => floats[this.targets / 4 + row] - score);
  }

  /** `values` are an f32 for each leaf. */
  addLeafValues(output: number, leaves: number, values: Address): void {
    const { loops } = this.arena;
    loops.addLeafValues(this.drawn, leaves, values, this.scoresOf(output));
    loops.addLeafValues(this.others, leaves, values, this.scoresOf(output));
  }
}
