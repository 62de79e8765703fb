import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import type { TrainingColumn } from "./columns.js";
import { AMOUNT_BYTES, type Shard, type Windows } from "./shard.js";

/** These three are those of assembly/boost/cells.ts and cuts.ts. */
const COLUMN_BYTES = 4160;
export const GROUP_BYTES = 48;
const LEAF_BYTES = 64;

const WINDOW_COLUMNS = 16;
const WINDOW_BYTES = 32;

/** A column that a tree may split on, and its place in a leaf's histogram. */
export interface Slot extends TrainingColumn {
  index: number;
  offset: number;
  /** Of four cuts each. */
  groups: number;
}

/** Gradients, Hessians and rows, as whole numbers. */
export type Sums = [gradients: number, hessians: number, count: number];

export function slotBytes({
  binCount,
  hasGaps,
}: Pick<TrainingColumn, "binCount" | "hasGaps">): number {
  return Math.ceil((binCount + (hasGaps ? 1 : 0)) / 4) * GROUP_BYTES;
}

/** Makes leaves' histograms from the shards' rows. A histogram is what a leaf is scored by, and then each slot's cuts. */
export class Histograms {
  slots: Slot[] = [];
  private readonly windows: Windows;
  private readonly total: Address;
  private bytes = 0;
  private free: Address[] = [];

  constructor(
    private readonly arena: Arena,
    private readonly shards: Shard[],
    private readonly columns: TrainingColumn[],
  ) {
    const cells = arena.allocate(columns.length * COLUMN_BYTES);
    arena.bytes.fill(0, cells, cells + columns.length * COLUMN_BYTES);
    this.windows = {
      cells,
      address: arena.allocate(WINDOW_BYTES * columns.length),
      count: 0,
    };
    this.total = arena.allocate(16);
  }

  /** Chooses a tree's columns, in ascending order. Its histograms last as long as the arena's current scope. */
  use(indices: number[]): void {
    this.free = [];
    const isSame =
      indices.length === this.slots.length &&
      this.slots.every(({ index }, at) => index === indices[at]);
    if (isSame) return;
    this.bytes = LEAF_BYTES;
    this.slots = indices.map((index) => {
      const {
        column,
        binCount,
        isOrdered,
        hasGaps = false,
        direction = 0,
      } = this.columns[index];
      const offset = this.bytes;
      const size = slotBytes({ binCount, hasGaps });
      this.bytes += size;
      return {
        column,
        binCount,
        isOrdered,
        hasGaps,
        direction,
        index,
        offset,
        groups: size / GROUP_BYTES,
      };
    });
    this.writeWindows(indices);
  }

  private writeWindows(indices: number[]): void {
    const { ints, bytes } = this.arena;
    this.windows.count = 0;
    for (let at = 0; at < indices.length;) {
      const window = this.windows.address + WINDOW_BYTES * this.windows.count++;
      // The last window ends with the record, so that it reads no cache line of the next one.
      const first = Math.min(
        indices[at],
        Math.max(-AMOUNT_BYTES, this.columns.length - WINDOW_COLUMNS),
      );
      let used = 0;
      while (at < indices.length && indices[at] < first + WINDOW_COLUMNS) {
        bytes[window + used++] = indices[at++] - first;
      }
      ints[window / 4 + 4] = first;
      ints[window / 4 + 5] = used;
    }
  }

  /** The histogram of a leaf's rows. Those are taken off the histogram `parent`, if there is one. */
  build(leaf: number, parent: Address = 0): { histogram: Address; sums: Sums } {
    const { arena, slots, windows, total } = this;
    const histogram = this.free.pop() ?? arena.allocate(this.bytes);
    for (const shard of this.shards) shard.addToCells(leaf, windows);
    for (let at = 0; at < slots.length; at++) {
      const { offset, groups, isOrdered } = slots[at];
      const cells = windows.cells + at * COLUMN_BYTES;
      arena.loops.foldCells(
        cells,
        groups,
        Number(isOrdered),
        histogram + offset,
        parent && parent + offset,
        total,
      );
    }
    const { ints } = arena;
    return {
      histogram,
      sums: [ints[total / 4], ints[total / 4 + 1], ints[total / 4 + 2]],
    };
  }

  release(histogram: Address): void {
    if (histogram) this.free.push(histogram);
  }

  /** One of the sums of the rows that go left at a cut, gaps aside. */
  sumAt(histogram: Address, slot: Slot, cut: number, which: number): number {
    return this.arena.ints[
      (histogram + slot.offset) / 4 + (cut >> 2) * 12 + (cut & 3) + 4 * which
    ];
  }
}
