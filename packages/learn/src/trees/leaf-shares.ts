import { NODE_BYTES, type Tree } from "./tree.js";

/** The same tree with only its leaves' shares, and without their zeros. A walk must then go to the leaves. */
export function withLeafShares<Kind extends Tree>(tree: Kind): Kind {
  const { nodes, shares } = tree;
  if (!shares) return tree;
  const slots = nodes.length / NODE_BYTES;
  const outputs = shares.length / slots;
  const view = new DataView(nodes.buffer, nodes.byteOffset, nodes.length);
  const starts = new Uint32Array(slots + 1);
  const classes: number[] = [];
  const values: number[] = [];
  for (let slot = 0; slot < slots; slot++) {
    // A slot that holds a set of categories can look like a leaf, but has no shares.
    const isLeaf = view.getUint32(slot * NODE_BYTES + 8, true) === slot;
    for (let output = 0; isLeaf && output < outputs; output++) {
      const share = shares[slot * outputs + output];
      if (share === 0) continue;
      classes.push(output);
      values.push(share);
    }
    starts[slot + 1] = values.length;
  }
  const leafShares = {
    outputs,
    starts,
    classes: Uint8Array.from(classes),
    values: Float64Array.from(values),
  };
  return { ...tree, shares: undefined, leafShares };
}

/** Adds a leaf's shares to the sums from `first` on, whichever form they have. */
export function addSharesOf(
  { nodes, shares, leafShares }: Tree,
  leaf: number,
  sums: Float64Array,
  first: number,
): void {
  if (leafShares) {
    const { starts, classes, values } = leafShares;
    for (let at = starts[leaf]; at < starts[leaf + 1]; at++) {
      sums[first + classes[at]] += values[at];
    }
  } else if (shares) {
    const outputs = shares.length / (nodes.length / NODE_BYTES);
    for (let output = 0; output < outputs; output++) {
      sums[first + output] += shares[leaf * outputs + output];
    }
  }
}
