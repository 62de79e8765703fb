import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import type { Records } from "./records.js";
import type { Tree } from "./tree.js";

const ROWS_PER_WALK = 1024;

/** Adds up trees' values for some rows, keeping one sum for each depth at which to stop. */
export class Walker {
  private readonly sums: Address[];

  /** `depths` ascend. */
  constructor(
    private readonly arena: Arena,
    private readonly records: Records,
    private readonly depths: number[],
  ) {
    this.sums = depths.map(() => arena.allocate(records.count * 8));
    for (const sums of this.sums) arena.doublesAt(sums, records.count).fill(0);
  }

  add(tree: Tree): void {
    const { arena, records } = this;
    arena.scope(() => {
      const nodes = arena.copyIn(tree.nodes);
      const cursors = arena.allocate(ROWS_PER_WALK * 4);

      for (let start = 0; start < records.count; start += ROWS_PER_WALK) {
        const count = Math.min(ROWS_PER_WALK, records.count - start);
        const first = records.address + start * records.stride;
        arena.bytes.fill(0, cursors, cursors + count * 4);
        let reached = 0;
        this.depths.forEach((depth, stop) => {
          const levels = Math.min(depth, tree.depth) - reached;
          arena.loops.descend(
            nodes,
            first,
            count,
            records.stride,
            cursors,
            levels,
          );
          arena.loops.addNodeValues(
            nodes,
            cursors,
            count,
            this.sums[stop] + start * 8,
          );
          reached += levels;
        });
      }
    });
  }

  /** A copy of the sums so far at one of the depths, divided by `divisor`. */
  read(depth: number, divisor: number): Float64Array {
    const address = this.sums[this.depths.indexOf(depth)];
    const sums = this.arena.doublesAt(address, this.records.count).slice();
    for (let row = 0; row < sums.length; row++) sums[row] /= divisor;
    return sums;
  }
}
