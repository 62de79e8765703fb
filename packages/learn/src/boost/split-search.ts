import { drawBelow } from "../numeric/random.js";
import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import type { Histograms, Slot, Sums } from "./histograms.js";

const COUNT = 2;
const GAINS_BYTES = 4 * 256;
const [ADDS, IS_GENERAL] = [1, 2];

/** Scores have single precision, so a smaller part of one is rounding and no gain. */
const NOISE = 2 ** -20;

/** A tree's minimums and penalties, in the units of its sums. */
export interface Restraints {
  leastHessians: number;
  leastCount: number;
  leastGain: number;
  l1: number;
  l2: number;
  isMonotone: boolean;
}

export interface Leaf {
  number: number;
  depth: number;
  sums: Sums;
  /** 0 if it will not be split. */
  histogram: Address;
  /** What monotone constraints allow its value to be. */
  least: number;
  most: number;
}

export interface Cut {
  slot: Slot;
  /** The last bin that goes left, or in a column without an order the only one. */
  bin: number;
  gapsGoLeft: boolean;
  gain: number;
}

function shrunk(gradients: number, l1: number): number {
  return gradients - Math.min(l1, Math.max(-l1, gradients));
}

/** The Newton step, in the units of the sums. */
export function valueOf(
  { sums, least, most }: Pick<Leaf, "sums" | "least" | "most">,
  { l1, l2 }: Restraints,
): number {
  const value = sums[1] > 0 ? shrunk(sums[0], l1) / (sums[1] + l2) : 0;
  return Math.min(most, Math.max(least, value));
}

/** As assembly/boost/lists.ts reads it. */
export function ruleOf({ slot, bin, gapsGoLeft }: Cut): number {
  if (!slot.isOrdered) return bin;
  // Counted from the gaps' bin, which is the last, the numbers come after it.
  return gapsGoLeft
    ? slot.binCount | ((256 - slot.binCount + bin) << 8)
    : bin << 8;
}

/** Finds the cut that gains most, for one leaf or for several together. */
export class SplitSearch {
  /** The gains of the column in hand, and those of the best so far. */
  private gains: Address;
  private bestGains: Address;

  constructor(
    private readonly arena: Arena,
    private readonly histograms: Histograms,
    public restraints: Restraints,
  ) {
    this.gains = arena.allocate(GAINS_BYTES);
    this.bestGains = arena.allocate(GAINS_BYTES);
  }

  /** Writes what assembly/boost/cuts.ts scores a leaf by. */
  describe(leaf: Leaf): void {
    const { ints, floats } = this.arena;
    const { leastHessians, leastCount, leastGain, l1, l2 } = this.restraints;
    const { sums, least, most } = leaf;
    const value = valueOf(leaf, this.restraints);
    const score = value * (2 * shrunk(sums[0], l1) - value * (sums[1] + l2));
    const at = leaf.histogram / 4;
    ints[at] = sums[0];
    ints[at + 1] = sums[1];
    ints[at + 2] = sums[2];
    ints[at + 3] = leastHessians;
    ints[at + 4] = leastCount;
    ints[at + 5] = l1;
    floats[at + 6] = l2;
    floats[at + 7] = score + Math.abs(score) * NOISE + leastGain;
    floats[at + 8] = least;
    floats[at + 9] = most;
  }

  /** The greatest of a slot's gains, summed over the leaves. `only` is the one cut to try, or -1. */
  private score(
    leaves: Leaf[],
    slot: Slot,
    only: number,
    gapsGoLeft: boolean,
  ): number {
    const { l1, isMonotone } = this.restraints;
    const flags = l1 > 0 || isMonotone ? IS_GENERAL : 0;
    let gain = 0;
    for (let at = 0; at < leaves.length; at++) {
      const { histogram } = leaves[at];
      gain = this.arena.loops.scoreCuts(
        histogram + slot.offset,
        slot.groups,
        only,
        gapsGoLeft ? slot.binCount : 0,
        histogram,
        slot.direction ?? 0,
        this.gains,
        at > 0 ? flags | ADDS : flags,
      );
    }
    return gain;
  }

  /** The first bin up to which a leaf has more than `count` rows. */
  private binPast(histogram: Address, slot: Slot, count: number): number {
    let low = 0;
    for (let high = slot.binCount - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (this.histograms.sumAt(histogram, slot, middle, COUNT) > count) {
        high = middle;
      } else low = middle + 1;
    }
    return low;
  }

  /** Any cut between the least and the greatest bin that the leaves have rows in. */
  private drawCut(leaves: Leaf[], slot: Slot, key: number): number {
    const last = slot.binCount - 1;
    let [low, high] = [0, last];
    if (leaves.length === 1) {
      const { histogram } = leaves[0];
      const numbers = this.histograms.sumAt(histogram, slot, last, COUNT);
      const margin = Math.min(this.restraints.leastCount, numbers >> 1 || 1);
      low = this.binPast(histogram, slot, margin - 1);
      high = this.binPast(histogram, slot, numbers - margin);
    }
    // The cut after the last bin parts the gaps from the numbers.
    const drawn =
      low + drawBelow(high - low + Number(slot.hasGaps), key, slot.index);
    return drawn === high && slot.hasGaps ? last : drawn;
  }

  /** With a `key`, each ordered column offers just one cut, drawn at random. */
  find(leaves: Leaf[], slots: Slot[], key?: number): Cut | undefined {
    let best: Cut | undefined;
    for (const slot of slots) {
      const only =
        key !== undefined && slot.isOrdered
          ? this.drawCut(leaves, slot, key)
          : -1;
      for (let side = 0; side < (slot.hasGaps ? 2 : 1); side++) {
        const gain = this.score(leaves, slot, only, side === 1);
        if (gain <= (best?.gain ?? 0)) continue;
        best = { slot, bin: only, gapsGoLeft: side === 1, gain };
        [this.gains, this.bestGains] = [this.bestGains, this.gains];
      }
    }
    if (!best || best.bin >= 0) return best;
    const first = this.bestGains / 4;
    best.bin = this.arena.floats.indexOf(best.gain, first) - first;
    return leaves.length === 1 ? this.settle(leaves[0], best) : best;
  }

  /** Decides what the leaf's own rows leave open: where among empty bins to cut, and the side for gaps if it has none. */
  private settle({ histogram, sums }: Leaf, cut: Cut): Cut {
    const { slot } = cut;
    if (!slot.isOrdered) return cut;
    const countAt = (bin: number) =>
      this.histograms.sumAt(histogram, slot, bin, COUNT);
    const [left, numbers] = [countAt(cut.bin), countAt(slot.binCount - 1)];
    if (left === numbers) return { ...cut, bin: slot.binCount - 1 };
    const bin = (cut.bin + this.binPast(histogram, slot, left) - 1) >> 1;
    const gapsGoLeft =
      slot.hasGaps && numbers === sums[COUNT]
        ? 2 * left > numbers
        : cut.gapsGoLeft;
    return { slot, bin, gapsGoLeft, gain: cut.gain };
  }

  /** What a cut that was chosen for several leaves gains in one of them. */
  gainIn(leaf: Leaf, { slot, bin, gapsGoLeft }: Cut): number {
    return this.score([leaf], slot, bin, gapsGoLeft);
  }

  leftSums({ histogram, sums }: Leaf, { slot, bin, gapsGoLeft }: Cut): Sums {
    const { histograms } = this;
    const left = (which: number) =>
      histograms.sumAt(histogram, slot, bin, which) +
      (gapsGoLeft
        ? sums[which] -
          histograms.sumAt(histogram, slot, slot.binCount - 1, which)
        : 0);
    return [left(0), left(1), left(2)];
  }
}
