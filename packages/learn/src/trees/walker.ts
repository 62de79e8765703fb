import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import { addSharesOf } from "./leaf-shares.js";
import { goesLeft, readNode } from "./read-node.js";
import type { Records } from "./records.js";
import { NODE_BYTES, type Tree } from "./tree.js";

const ROWS_PER_WALK = 1024;

/** Copying and linking so many slots takes as long as one step of one row does without that. */
const SLOTS_PER_PLAIN_STEP = 2;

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
    const steps = this.records.count * tree.depth;
    if (steps * SLOTS_PER_PLAIN_STEP < tree.nodes.length / NODE_BYTES) {
      this.walkInPlace(tree);
    } else this.walkCopy(tree);
  }

  /** For a few rows in a large tree, most of which they never see. */
  private walkInPlace(tree: Tree): void {
    const { records, depths, outputs } = this;
    const { bytes, doubles } = this.arena;
    const { buffer, byteOffset, length } = tree.nodes;
    const view = new DataView(buffer, byteOffset, length);
    for (let row = 0; row < records.count; row++) {
      const record = records.address + row * records.stride;
      let index = 0;
      let node = readNode(view, index);
      for (let stop = 0, level = 0; stop < depths.length; stop++) {
        for (; level < depths[stop] && node.left !== index; level++) {
          const isLeft = goesLeft(view, node, bytes[record + node.feature]);
          index = node.left + (isLeft ? 0 : 1);
          node = readNode(view, index);
        }
        const first = this.sums[stop] / 8 + row * outputs;
        if (outputs === 1) doubles[first] += node.value;
        else addSharesOf(tree, index, doubles, first);
      }
    }
  }

  private walkCopy(tree: Tree): void {
    const { arena, records, outputs } = this;
    arena.scope(() => {
      const nodes = arena.copyIn(tree.nodes);
      // Coming after the tree, the cursors are also the spare bytes that `descend` reads.
      const cursors = arena.allocate(ROWS_PER_WALK * 4);
      const addShares = this.copyShares(tree, nodes, cursors);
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
            addShares ? unused : sums,
            hasSets,
          );
          addShares?.(count, sums);
          reached += levels;
        }
      }
    });
  }

  /** If the tree has shares, returns a function that adds those at the first `count` cursors to their sums. */
  private copyShares(
    { shares, leafShares }: Tree,
    nodes: Address,
    cursors: Address,
  ) {
    const { arena, outputs } = this;
    if (leafShares) {
      const starts = arena.copyIn(leafShares.starts);
      const classes = arena.copyIn(leafShares.classes);
      const values = arena.copyIn(leafShares.values);
      return (count: number, sums: Address) =>
        arena.loops.addLeafShares(
          cursors,
          count,
          nodes,
          starts,
          classes,
          values,
          outputs,
          sums,
        );
    }
    if (!shares) return undefined;
    const all = arena.copyIn(shares);
    return (count: number, sums: Address) =>
      arena.loops.addShares(cursors, count, nodes, all, outputs, sums);
  }

  /** A copy of the sums so far at one of the depths. */
  read(depth: number): Float64Array {
    const address = this.sums[this.depths.indexOf(depth)];
    return this.arena
      .doublesAt(address, this.records.count * this.outputs)
      .slice();
  }
}
