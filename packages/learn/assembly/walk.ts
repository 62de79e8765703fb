// Rows walk a tree eight at a time, so that none waits for another's loads. Each has a u32
// cursor, the address of its node, and so every depth can be read off on the way down.
//
// src/trees/tree.ts describes the 16-byte nodes. `linkTree` rewrites the second half of each as
// one u64, in which adding a row's bin carries into the child's address just when it goes right:
//
//     bits  0 to  7  255 less the last bin that goes left
//     bits  8 to 35  the address of the left child, over 16
//     bit  40        1 if instead the 256 bits after the two children say which bins go left
//     bits 48 to 63  the feature

/** Prepares a copy of a tree for `descend`. Returns whether any node splits on categories. */
export function linkTree(nodes: u32, node: u32): bool {
  const left = nodes + (load<u32>(node, 8) << 4);
  const feature = u64(load<u16>(node, 12));
  const hasSet = load<u8>(node, 15) !== 0;
  const carry = hasSet ? 0 : 255 - u32(load<u8>(node, 14));
  store<u64>(
    node,
    (feature << 48) | (u64(hasSet) << 40) | (u64(left) << 4) | u64(carry),
    8,
  );
  if (left === node) return false;
  const leftHasSets = linkTree(nodes, left);
  const rightHasSets = linkTree(nodes, left + 16);
  return hasSet || leftHasSets || rightHasSets;
}

/** Methods, because TypeScript's tools accept `@inline` nowhere else. */
class Inlined {
  @inline
  static step(node: u32, record: u32, hasSets: bool): u32 {
    const link = load<u64>(node, 8);
    const bin = load<u8>(record + load<u16>(node, 14));
    const next = u32((link + u64(bin)) >> 4) & ~15;
    if (!hasSets) return next;
    // Every node's set is read, and the flag discards it: a branch here could not be predicted.
    const goesRight = ~u32(load<u8>(next + (bin >> 3), 32)) >> (bin & 7);
    return next + ((goesRight & u32(load<u8>(node, 13))) << 4);
  }

  @inline
  static arrive(node: u32, cursor: u32, sum: u32): void {
    store<u32>(cursor, node);
    store<f64>(sum, load<f64>(sum) + load<f64>(node));
  }

  @inline
  static descend(
    records: u32,
    count: u32,
    stride: u32,
    cursors: u32,
    levels: u32,
    sums: u32,
    hasSets: bool,
  ): void {
    const end = cursors + (count << 2);
    for (; cursors + 32 <= end; cursors += 32) {
      let node0 = load<u32>(cursors);
      let node1 = load<u32>(cursors, 4);
      let node2 = load<u32>(cursors, 8);
      let node3 = load<u32>(cursors, 12);
      let node4 = load<u32>(cursors, 16);
      let node5 = load<u32>(cursors, 20);
      let node6 = load<u32>(cursors, 24);
      let node7 = load<u32>(cursors, 28);
      for (let level = levels; level !== 0; level--) {
        node0 = Inlined.step(node0, records, hasSets);
        node1 = Inlined.step(node1, records + stride, hasSets);
        node2 = Inlined.step(node2, records + 2 * stride, hasSets);
        node3 = Inlined.step(node3, records + 3 * stride, hasSets);
        node4 = Inlined.step(node4, records + 4 * stride, hasSets);
        node5 = Inlined.step(node5, records + 5 * stride, hasSets);
        node6 = Inlined.step(node6, records + 6 * stride, hasSets);
        node7 = Inlined.step(node7, records + 7 * stride, hasSets);
      }
      Inlined.arrive(node0, cursors, sums);
      Inlined.arrive(node1, cursors + 4, sums + 8);
      Inlined.arrive(node2, cursors + 8, sums + 16);
      Inlined.arrive(node3, cursors + 12, sums + 24);
      Inlined.arrive(node4, cursors + 16, sums + 32);
      Inlined.arrive(node5, cursors + 20, sums + 40);
      Inlined.arrive(node6, cursors + 24, sums + 48);
      Inlined.arrive(node7, cursors + 28, sums + 56);
      records += stride << 3;
      sums += 64;
    }
    for (; cursors < end; cursors += 4) {
      let node = load<u32>(cursors);
      for (let level = levels; level !== 0; level--) {
        node = Inlined.step(node, records, hasSets);
      }
      Inlined.arrive(node, cursors, sums);
      records += stride;
      sums += 8;
    }
  }
}

/**
 * Moves each row `levels` down, and adds the value of the node that it reaches to its f64 sum.
 * The 64 bytes after the tree must be readable.
 */
export function descend(
  records: u32,
  count: u32,
  stride: u32,
  cursors: u32,
  levels: u32,
  sums: u32,
  hasSets: bool,
): void {
  if (hasSets) {
    Inlined.descend(records, count, stride, cursors, levels, sums, true);
  } else Inlined.descend(records, count, stride, cursors, levels, sums, false);
}

/** Adds the `classes` f64 that `shares` holds for the node at each row's cursor to as many sums of the row. */
export function addShares(
  cursors: u32,
  count: u32,
  nodes: u32,
  shares: u32,
  classes: u32,
  sums: u32,
): void {
  const bytes = classes << 3;
  for (let row: u32 = 0; row < count; row++) {
    const from =
      shares + ((load<u32>(cursors + (row << 2)) - nodes) >> 4) * bytes;
    const to = sums + row * bytes;
    for (let at: u32 = 0; at < bytes; at += 8) {
      store<f64>(to + at, load<f64>(to + at) + load<f64>(from + at));
    }
  }
}

/** The same from the three arrays of a tree's `leafShares`. Every cursor must be at a leaf. */
export function addLeafShares(
  cursors: u32,
  count: u32,
  nodes: u32,
  starts: u32,
  held: u32,
  values: u32,
  classes: u32,
  sums: u32,
): void {
  for (let row: u32 = 0; row < count; row++) {
    const start = starts + ((load<u32>(cursors + (row << 2)) - nodes) >> 2);
    const end = load<u32>(start, 4);
    for (let at = load<u32>(start); at < end; at++) {
      const to = sums + ((row * classes + load<u8>(held + at)) << 3);
      store<f64>(to, load<f64>(to) + load<f64>(values + (at << 3)));
    }
  }
}
