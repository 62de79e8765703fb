// Writes the nodes that src/trees/tree.ts describes, and with many classes their shares.
import { Plan } from "./plan";

/** Two children, and the bits that say which categories go left. */
export const MOST_SLOTS_PER_SPLIT: u32 = 4;

/** Every node starts as a leaf. */
export function writeLeaf(
  plan: Plan,
  nodes: u32,
  shares: u32,
  index: u32,
  cell: u32,
): void {
  const at = nodes + (index << 4);
  const outputs = plan.outputs;
  const weight = plan.weightOf(cell);
  store<u32>(at, index, 8);
  store<u32>(at, 255 << 16, 12);
  if (outputs === 1) {
    const mean = plan.sumOf(cell, 0) / (weight + plan.penalty);
    store<f64>(at, plan.base + plan.rate * mean * plan.unit);
    return;
  }
  store<f64>(at, 0);
  const own = shares + ((index * outputs) << 3);
  for (let output: u32 = 0; output < outputs; output++) {
    store<f64>(own + (output << 3), plan.sumOf(cell, output) / weight);
  }
}

/** Gives a node the best cut and the slots of two children, and returns the left one's index. */
export function writeCut(plan: Plan, nodes: u32, shares: u32, index: u32): u32 {
  const at = nodes + (index << 4);
  const left = plan.slots;
  store<u32>(at, left, 8);
  store<u16>(at, plan.feature, 12);
  if (!plan.hasCategories(plan.feature)) {
    store<u8>(at, plan.lastLeft, 14);
    plan.slots += 2;
    return left;
  }
  store<u8>(at, 1, 15);
  for (let part: u32 = 0; part < 16; part++) {
    const marks = i8x16.neg(v128.load(plan.leftSet + (part << 4)));
    store<u16>(nodes + ((left + 2) << 4) + (part << 1), i8x16.bitmask(marks));
  }
  const shareBytes = plan.outputs << 3;
  if (plan.outputs > 1) {
    memory.fill(shares + (left + 2) * shareBytes, 0, 2 * shareBytes);
  }
  plan.slots += 4;
  return left;
}
