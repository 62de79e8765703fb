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
  shares?: Float64Array | undefined;
  /** Instead of `shares`, in a saved model of deep trees, whose leaves hold few classes each. */
  leafShares?: LeafShares | undefined;
}

/** The leaf in slot i has the `classes` and `values` from `starts[i]` up to `starts[i + 1]`. */
export interface LeafShares {
  outputs: number;
  starts: Uint32Array;
  classes: Uint8Array;
  values: Float64Array;
}

export const NODE_BYTES = 16;

/** With its shares, if it has any. */
export function nodeBytes(outputs: number): number {
  return NODE_BYTES + (outputs > 1 ? 8 * outputs : 0);
}

export function bytesOf({ nodes, shares, leafShares }: Tree): number {
  const { starts, classes, values } = leafShares ?? {};
  return [nodes, shares, starts, classes, values].reduce(
    (sum, array) => sum + (array?.byteLength ?? 0),
    0,
  );
}

export function outputsOf({ nodes, shares, leafShares }: Tree): number {
  if (leafShares) return leafShares.outputs;
  return shares ? shares.length / (nodes.length / NODE_BYTES) : 1;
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
