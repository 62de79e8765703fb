import type { SplitRule } from "./split-search.js";

/**
 * A finished tree: 16-byte little-endian nodes, the root first.
 *
 *     0  f64  value, which inner nodes have too, so that a walk can stop at any depth
 *     8  u32  index of the left child; the right child follows it
 *    12  u16  feature
 *    14  u8   last bin that goes left
 *    15  u8   1 if instead the 256 bits after the two children say which bins go left
 *
 * A leaf is its own left child and sends every bin left, so walking needs no test for leaves.
 */
export interface Tree {
  nodes: Uint8Array;
  depth: number;
  /** For more than two classes, whose nodes have the value 0: slots × classes, each class's fraction of a node's weight. */
  shares?: Float64Array;
}

export const NODE_BYTES = 16;

/** With its shares, if it has any. */
export function nodeBytes(outputs: number): number {
  return NODE_BYTES + (outputs > 1 ? 8 * outputs : 0);
}

/** A copy whose leaves have new values, given by their indices. */
export function mapLeaves(
  { nodes, depth }: Tree,
  valueOf: (leaf: number) => number,
): Tree {
  const copy = nodes.slice();
  const view = new DataView(copy.buffer);
  const visit = (node: number) => {
    const left = view.getUint32(node * NODE_BYTES + 8, true);
    if (left === node) view.setFloat64(node * NODE_BYTES, valueOf(node), true);
    else [left, left + 1].forEach(visit);
  };
  visit(0);
  return { nodes: copy, depth };
}

/** Writes a tree as it grows. Every node starts as a leaf. */
export class TreeWriter {
  private view = new DataView(new ArrayBuffer(64 * NODE_BYTES));
  private length = 1;
  private depth = 0;
  private readonly shares: Float64Array[] = [];

  writeLeaf(node: number, depth: number, value: number | Float64Array): void {
    const at = node * NODE_BYTES;
    if (typeof value === "number") this.view.setFloat64(at, value, true);
    else this.shares[node] = value;
    this.view.setUint32(at + 8, node, true);
    this.view.setUint8(at + 14, 255);
    this.depth = Math.max(this.depth, depth);
  }

  /** Returns the index of the left child. Both children must then be written. */
  split(node: number, rule: SplitRule): number {
    const left = this.append("goesLeft" in rule ? 4 : 2);
    const at = node * NODE_BYTES;
    this.view.setUint32(at + 8, left, true);
    this.view.setUint16(at + 12, rule.feature, true);
    if ("goesLeft" in rule) {
      this.view.setUint8(at + 15, 1);
      const bits = new Uint8Array(
        this.view.buffer,
        (left + 2) * NODE_BYTES,
        32,
      );
      rule.goesLeft.forEach(
        (mark, bin) => (bits[bin >> 3] |= mark << (bin & 7)),
      );
    } else {
      this.view.setUint8(at + 14, rule.lastLeftBin);
    }
    return left;
  }

  finish(): Tree {
    const nodes = new Uint8Array(
      this.view.buffer.slice(0, this.length * NODE_BYTES),
    );
    if (this.shares.length === 0) return { nodes, depth: this.depth };
    const classes = this.shares[0].length;
    const shares = new Float64Array(this.length * classes);
    this.shares.forEach((own, node) => shares.set(own, node * classes));
    return { nodes, depth: this.depth, shares };
  }

  private append(count: number): number {
    this.length += count;
    if (this.length * NODE_BYTES > this.view.byteLength) {
      const larger = new Uint8Array(this.view.byteLength * 2);
      larger.set(new Uint8Array(this.view.buffer));
      this.view = new DataView(larger.buffer);
    }
    return this.length - count;
  }
}
