import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import type { Records } from "./records.js";
import type { Tree } from "./tree.js";

const ROWS_PER_WALK = 1024;

/** Adds up trees' values for some rows, keeping one sum for each output and each depth at which to stop. */
export class Walker {
  private readonly sums: Address[];

  /** `depths` ascend. */
  constructor(
    private readonly arena: Arena,
    private readonly records: Records,
    private readonly depths: number[],
    private readonly outputs = 1,
  ) {
    const length = records.count * outputs;
    this.sums = depths.map(() => arena.allocate(length * 8));
    for (const sums of this.sums) arena.doublesAt(sums, length).fill(0);
  }

  add(tree: Tree): void {
    const { arena, records, outputs } = this;
    arena.scope(() => {
      const nodes = arena.copyIn(tree.nodes);
      // Coming after the tree, the cursors are also the spare bytes that `descend` reads.
      const cursors = arena.allocate(ROWS_PER_WALK * 4);
      const shares = tree.shares && arena.copyIn(tree.shares);
      // Where the values of a tree with shares go, which nothing reads.
      const unused = arena.allocate(ROWS_PER_WALK * 8);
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
          const sums = this.sums[stop] + start * outputs * 8;
          arena.loops.descend(
            first,
            count,
            records.stride,
            cursors,
            levels,
            shares ? unused : sums,
            hasSets,
          );
          if (shares) {
            arena.loops.addShares(cursors, count, nodes, shares, outputs, sums);
          }
          reached += levels;
        }
      }
    });
  }

  /** A copy of the sums so far at one of the depths, divided by `divisor`. */
  read(depth: number, divisor: number): Float64Array {
    const address = this.sums[this.depths.indexOf(depth)];
    const sums = this.arena
      .doublesAt(address, this.records.count * this.outputs)
      .slice();
    if (divisor === 1) return sums;
    for (let row = 0; row < sums.length; row++) sums[row] /= divisor;
    return sums;
  }
}
