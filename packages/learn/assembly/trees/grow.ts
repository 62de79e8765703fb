// Grows a tree depth first, into the nodes that src/trees/tree.ts describes. The records themselves
// move between two buffers, so every pass reads memory in order, and a node soon fits in the cache.
//
// The node on top of the stack is split next. Its larger child takes its place and its histogram,
// and the smaller goes on top, so each step up the stack at least halves the rows.
import { partition, settle } from "../records";
import { findBestCut } from "./best-cut";
import { addToHistogram } from "./histogram";
import { MOST_SLOTS_PER_SPLIT, writeCut, writeLeaf } from "./nodes";
import { Node, NODE_HEAD_BYTES, Plan } from "./plan";
import { findRandomCut } from "./random-cut";
import {
  addUp,
  buildHistogram,
  clearHistogram,
  subtractHistogram,
} from "./tally";

class Inlined {
  @inline
  static nodeAt(plan: Plan, level: u32): Node {
    return changetype<Node>(
      usize(plan.stack + level * (NODE_HEAD_BYTES + plan.cellBytes)),
    );
  }

  @inline
  static maySplit(plan: Plan, depth: u32, cell: u32): bool {
    return depth < plan.maxDepth && plan.weightOf(cell) >= 2 * plan.leastWeight;
  }

  /** Marks with 1 the bins that the best cut sends left. */
  @inline
  static leftBins(plan: Plan): u32 {
    return plan.hasCategories(plan.feature)
      ? plan.leftSet
      : plan.ramp + 255 - plan.lastLeft;
  }
}

function hasOneTarget(plan: Plan, records: u32, count: u32): bool {
  const stride = plan.stride;
  const first = load<i64>(records + stride - 8) >> 16;
  for (let row: u32 = 2; row <= count; row++) {
    if (load<i64>(records + row * stride - 8) >> 16 !== first) return false;
  }
  return true;
}

/** Of many classes, only those that a node has rows of need any work. */
function listPresent(plan: Plan, total: u32): void {
  let count: u32 = 0;
  for (let output: u32 = 0; output < plan.outputs; output++) {
    store<u8>(plan.present + count, output);
    count += u32(plan.sumOf(total, output) > 0);
    v128.store(plan.found + (output << 4), f64x2.splat(0));
  }
  plan.presentCount = count;
}

/** Whether the node is to be split. If so the plan holds the cut, and has counted its gain. */
function findCut(plan: Plan, node: Node): bool {
  const records = plan.recordsAt(node.depth, node.start);
  if (!Inlined.maySplit(plan, node.depth, node.total)) return false;
  if (plan.penalty === 0 && hasOneTarget(plan, records, node.count)) {
    return false;
  }
  if (plan.outputs > 1) listPresent(plan, node.total);
  plan.feature = -1;
  if (plan.binValues) findRandomCut(plan, node, records);
  else findBestCut(plan, node, records);
  if (plan.feature < 0) return false;

  const weight = plan.weightOf(node.total);
  const gain = plan.score / (weight * weight);
  const factor = plan.targetFactor;
  const unit = plan.unit * factor;
  if (!(gain * unit * unit >= plan.leastGain)) return false;
  const sum = plan.gains + (plan.feature << 3);
  store<f64>(sum, load<f64>(sum) + gain * weight * (factor * factor));
  return true;
}

/** A leaf's value in whole units. A half is rounded up. */
function stepOf(plan: Plan, cell: u32): f64 {
  const step =
    plan.shift + plan.rate * (plan.sumOf(cell, 0) / plan.weightOf(cell));
  return ceil(step) - 0.5 <= step ? ceil(step) : ceil(step) - 1;
}

/** Updates a finished node's residuals, and adds them to the next root while they are cached. */
function leaveResiduals(
  plan: Plan,
  node: Node,
  feature: u32,
  leftBins: u32,
  left: u32,
  right: u32,
): void {
  const home = plan.recordsAt(0, node.start);
  settle(
    plan.recordsAt(node.depth, node.start),
    node.count,
    plan.stride,
    feature,
    leftBins,
    stepOf(plan, left),
    stepOf(plan, right),
    home,
    plan.ordering,
  );
  if (plan.hasForeseen) {
    addToHistogram(home, node.count, plan.stride, plan.features, plan.nextRoot);
  }
}

/** Moves the node's rows to its children, whose cells are `found` and `spare`, and stacks them. */
function stackChildren(plan: Plan, node: Node, leftIndex: u32): void {
  const start = node.start;
  const count = node.count;
  const depth = node.depth + 1;
  const leftCount = partition(
    plan.recordsAt(node.depth, start),
    count,
    plan.stride,
    plan.feature,
    Inlined.leftBins(plan),
    plan.recordsAt(depth, start),
  );
  const path = node.path << 1;
  const smaller = Inlined.nodeAt(plan, plan.waiting++);
  const isLeftSmaller = leftCount <= count - leftCount;
  const left = select<Node>(smaller, node, isLeftSmaller);
  const right = select<Node>(node, smaller, isLeftSmaller);
  left.index = leftIndex;
  left.path = path;
  left.depth = depth;
  left.start = start;
  left.count = leftCount;
  right.index = leftIndex + 1;
  right.path = path + 1;
  right.depth = depth;
  right.start = start + leftCount;
  right.count = count - leftCount;
  for (let at: u32 = 0; at < plan.cellBytes; at += 16) {
    v128.store(left.total + at, v128.load(plan.found + at));
    v128.store(right.total + at, v128.load(plan.spare + at));
  }

  smaller.histogram = 0;
  if (node.count < plan.leastRowsToKeep) node.histogram = 0;
  if (!node.histogram) return;
  smaller.histogram = node.histogram + plan.features * plan.featureBytes;
  buildHistogram(
    plan,
    plan.recordsAt(depth, smaller.start),
    smaller.count,
    smaller.histogram,
  );
  subtractHistogram(plan, node.histogram, smaller.histogram);
}

function growNode(plan: Plan, node: Node, nodes: u32, shares: u32): void {
  if (!findCut(plan, node)) {
    if (plan.leavesResiduals) {
      leaveResiduals(plan, node, 0, plan.ramp, node.total, node.total);
    }
    plan.waiting--;
    return;
  }
  const left = plan.found;
  const right = plan.spare;
  for (let at: u32 = 0; at < plan.cellBytes; at += 16) {
    v128.store(
      right + at,
      f64x2.sub(v128.load(node.total + at), v128.load(left + at)),
    );
  }
  const leftIndex = writeCut(plan, nodes, shares, node.index);
  writeLeaf(plan, nodes, shares, leftIndex, left);
  writeLeaf(plan, nodes, shares, leftIndex + 1, right);
  const depth = node.depth + 1;
  plan.depth = max(plan.depth, depth);
  if (
    Inlined.maySplit(plan, depth, left) ||
    Inlined.maySplit(plan, depth, right)
  ) {
    stackChildren(plan, node, leftIndex);
    return;
  }
  // Two leaves need neither their rows moved nor their histograms built.
  if (plan.leavesResiduals) {
    leaveResiduals(
      plan,
      node,
      plan.feature,
      Inlined.leftBins(plan),
      left,
      right,
    );
  }
  plan.waiting--;
}

/** Starts a tree on the first `count` of the plan's rows, and writes its root. */
export function plantTree(
  address: u32,
  count: u32,
  nodes: u32,
  shares: u32,
): void {
  const plan = changetype<Plan>(usize(address));
  const root = Inlined.nodeAt(plan, 0);
  root.index = 0;
  root.path = 1;
  root.depth = 0;
  root.start = 0;
  root.count = count;
  root.histogram = count < plan.leastRowsToKeep ? 0 : plan.histograms;
  if (plan.hasForeseen) {
    memory.copy(
      plan.histograms,
      plan.nextRoot,
      plan.features * plan.featureBytes,
    );
  } else if (root.histogram) {
    buildHistogram(plan, plan.rows, count, root.histogram);
  }
  plan.hasForeseen = u32(
    plan.leavesResiduals !== 0 && plan.nextRoot !== 0 && root.histogram !== 0,
  );
  if (plan.hasForeseen) clearHistogram(plan, plan.nextRoot);
  addUp(plan, plan.rows, count, root.histogram, root.total);

  const mean = plan.sumOf(root.total, 0) / plan.weightOf(root.total);
  plan.shift = plan.startsAtMean ? (1 - plan.rate) * mean : 0;
  plan.base += plan.shift * plan.unit;
  plan.presentCount = 1;
  store<u8>(plan.present, 0);
  plan.waiting = 1;
  plan.slots = 1;
  plan.depth = 0;
  memory.fill(plan.gains, 0, plan.features << 3);
  writeLeaf(plan, nodes, shares, 0, root.total);
}

/**
 * Grows the planted tree, and returns its number of slots. If it may need more than `room`, it
 * returns 0, and can go on once its nodes and shares have been moved to a larger place.
 */
export function growTree(
  address: u32,
  nodes: u32,
  shares: u32,
  room: u32,
): u32 {
  const plan = changetype<Plan>(usize(address));
  while (plan.waiting) {
    if (plan.slots + MOST_SLOTS_PER_SPLIT > room) return 0;
    growNode(plan, Inlined.nodeAt(plan, plan.waiting - 1), nodes, shares);
  }
  return plan.slots;
}

export function treeDepth(address: u32): u32 {
  return changetype<Plan>(usize(address)).depth;
}
