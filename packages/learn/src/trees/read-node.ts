import { NODE_BYTES } from "./tree.js";

/** One of the nodes that tree.ts describes. A leaf's `left` is its own index. */
export interface TreeNode {
  value: number;
  left: number;
  feature: number;
  lastLeftBin: number;
  hasSet: boolean;
}

export function readNode(nodes: DataView, index: number): TreeNode {
  const at = index * NODE_BYTES;
  return {
    value: nodes.getFloat64(at, true),
    left: nodes.getUint32(at + 8, true),
    feature: nodes.getUint16(at + 12, true),
    lastLeftBin: nodes.getUint8(at + 14),
    hasSet: nodes.getUint8(at + 15) !== 0,
  };
}

export const SET_BYTES = 32;

/** Where the set of a node with this left child begins, in bytes. */
export function setOffset(left: number): number {
  return (left + 2) * NODE_BYTES;
}

export function goesLeft(
  nodes: DataView,
  node: TreeNode,
  bin: number,
): boolean {
  if (!node.hasSet) return bin <= node.lastLeftBin;
  const bits = nodes.getUint8(setOffset(node.left) + (bin >> 3));
  return ((bits >> (bin & 7)) & 1) === 1;
}
