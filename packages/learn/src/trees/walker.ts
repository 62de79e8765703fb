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
      // Coming after the tree, the cursors are also the spare bytes that `descend` reads.
      const cursors = arena.allocate(ROWS_PER_WALK * 4);
      const hasSets = arena.loops.linkTree(nodes, nodes);
      const places = new Uint32Array(
        arena.bytes.buffer,
        cursors,
        ROWS_PER_WALK,
      );

      for (let start = 0; start < records.count; start += ROWS_PER_WALK) {
        const count = Math.min(ROWS_PER_WALK, records.count - start);
        const first = records.address + start * records.stride;
        places.fill(nodes, 0, count);
        let reached = 0;
        for (let stop = 0; stop < this.depths.length; stop++) {
          const levels = Math.min(this.depths[stop], tree.depth) - reached;
          arena.loops.descend(
            first,
            count,
            records.stride,
            cursors,
            levels,
            this.sums[stop] + start * 8,
            hasSets,
          );
          reached += levels;
        }
      }
    });
  }

  /** A copy of the sums so far at one of the depths, divided by `divisor`. */
  read(depth: number, divisor: number): Float64Array {
    const address = this.sums[this.depths.indexOf(depth)];
    const sums = this.arena.doublesAt(address, this.records.count).slice();
    if (divisor === 1) return sums;
    for (let row = 0; row < sums.length; row++) sums[row] /= divisor;
    return sums;
  }
}
