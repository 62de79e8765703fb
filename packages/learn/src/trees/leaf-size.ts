import { limits } from "@gridfold/spec";
import type { Bagger } from "./bagging.js";
import type { BinnedTraining } from "./bin-training.js";
import { withLeafShares } from "./leaf-shares.js";
import { bytesOf, NODE_BYTES } from "./tree.js";

/** A saved model has room for 400 trees of this many slots. */
export const AUTO_SLOTS = limits.modelNodes / 400;

/** 1, 2, 3, 4, 5, 7, 9, … up to one that allows no split. */
function sizesUpTo(weight: number): number[] {
  const sizes = [1];
  for (let size = 1; size < weight; sizes.push(size)) {
    size = Math.ceil(1.25 * size);
  }
  return sizes;
}

/**
 * The smallest `minInstancesPerNode` with which a tree takes no more room than `AUTO_SLOTS`. That
 * depends on how soon nodes become pure, and on weights and categories, so the first tree is tried
 * out. It is grown to the greatest depth, so that all the candidates of a grid agree.
 */
export function chooseLeafSize(
  bagger: Bagger,
  { records, weights }: BinnedTraining,
): number {
  // A row brings at most one split, of four slots, and one share.
  if (6 * records.count <= AUTO_SLOTS) return 1;
  const fits = (minInstancesPerNode: number) => {
    const tree = bagger.tryOut(
      { minInstancesPerNode, maxDepth: limits.depth },
      AUTO_SLOTS,
    );
    return tree && bytesOf(withLeafShares(tree)) <= AUTO_SLOTS * NODE_BYTES;
  };
  if (fits(1)) return 1;
  const sizes = sizesUpTo(weights?.bound ?? records.count);
  let [tooSmall, enough] = [0, sizes.length - 1];
  while (enough - tooSmall > 1) {
    const middle = (tooSmall + enough) >> 1;
    if (fits(sizes[middle])) enough = middle;
    else tooSmall = middle;
  }
  return sizes[enough];
}
