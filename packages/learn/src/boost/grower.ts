import { hash, sampleIndices } from "../numeric/random.js";
import type { Histograms, Slot, Sums } from "./histograms.js";
import type { TreeStyle } from "./settings.js";
import type { Shard } from "./shard.js";
import {
  ruleOf,
  valueOf,
  type Cut,
  type Leaf,
  type SplitSearch,
} from "./split-search.js";

/** Split i moves the rows of `leaf` that do not go left to the new leaf i + 1. */
export interface Split {
  leaf: number;
  column: number;
  rule: number;
  gain: number;
}

/** A fraction of the features, with all the columns of each. There is always one. */
export function drawFeatures<Item>(
  items: Item[],
  featureOf: (item: Item) => number,
  fraction: number,
  key: number,
): Item[] {
  if (fraction === 1) return items;
  const features = [...new Set(items.map(featureOf))];
  const size = Math.max(1, Math.round(fraction * features.length));
  const isDrawn: boolean[] = [];
  for (const at of sampleIndices(features.length, size, key)) {
    isDrawn[features[at]] = true;
  }
  return items.filter((item) => isDrawn[featureOf(item)]);
}

/** Grows one tree. It sees only sums: whatever concerns rows, it asks of the shards. */
export class Grower {
  readonly splits: Split[] = [];
  readonly leaves: Leaf[];

  constructor(
    private readonly shards: Shard[],
    private readonly histograms: Histograms,
    private readonly search: SplitSearch,
    private readonly style: TreeStyle,
    private readonly key: number,
  ) {
    const root = {
      number: 0,
      depth: 0,
      least: -Infinity,
      most: Infinity,
      ...histograms.build(0),
    };
    this.leaves = [root];
    this.open(root);
  }

  grow(): void {
    if (this.style.growPolicy === "symmetric") this.growByLevels();
    else this.growByLeaves();
  }

  private growByLeaves(): void {
    const { leaves, style } = this;
    const isDepthwise = style.growPolicy === "depthwise";
    const cuts: (Cut | undefined)[] = [];
    const consider = (leaf: Leaf) => {
      const cut = leaf.histogram
        ? this.find(
            [leaf],
            2 * this.splits.length + Number(leaf.number === this.splits.length),
          )
        : undefined;
      cuts[leaf.number] = cut;
      if (!cut) this.close(leaf);
    };
    consider(leaves[0]);
    while (leaves.length < style.numLeaves) {
      let best: Cut | undefined;
      let chosen = 0;
      for (let at = 0; at < cuts.length; at++) {
        const cut = cuts[at];
        if (!cut) continue;
        const higher = isDepthwise
          ? leaves[chosen].depth - leaves[at].depth
          : 0;
        if (best && (higher || cut.gain - best.gain) <= 0) continue;
        best = cut;
        chosen = at;
      }
      if (!best) return;
      this.split(leaves[chosen], best).forEach(consider);
    }
  }

  /** A leaf in which the level's cut gains nothing, or breaks a minimum, stays whole. */
  private growByLevels(): void {
    const { leaves, style } = this;
    for (let level = 0; level < style.maxDepth; level++) {
      const open = leaves.filter(({ histogram }) => histogram);
      const cut = open.length > 0 ? this.find(open, level) : undefined;
      if (!cut) return;
      for (const leaf of open) {
        const gain = this.search.gainIn(leaf, cut);
        if (gain > 0 && leaves.length < style.numLeaves) {
          this.split({ ...leaf, depth: level }, { ...cut, gain });
        }
      }
    }
  }

  private find(leaves: Leaf[], turn: number): Cut | undefined {
    const { colsampleBynode, randomThresholds } = this.style;
    const key = hash(this.key, turn);
    const featureOf = (slot: Slot) => slot.column.feature;
    const slots = drawFeatures(
      this.histograms.slots,
      featureOf,
      colsampleBynode,
      hash(key, 0),
    );
    return this.search.find(
      leaves,
      slots,
      randomThresholds ? hash(key, 1) : undefined,
    );
  }

  private canSplit({ depth, sums }: Leaf): boolean {
    const { leastCount, leastHessians } = this.search.restraints;
    return (
      depth < this.style.maxDepth &&
      this.leaves.length < this.style.numLeaves &&
      sums[1] >= 2 * leastHessians &&
      sums[2] >= 2 * leastCount
    );
  }

  private open(leaf: Leaf): void {
    if (this.canSplit(leaf)) this.search.describe(leaf);
    else this.close(leaf);
  }

  private close(leaf: Leaf): void {
    this.histograms.release(leaf.histogram);
    leaf.histogram = 0;
  }

  private split(parent: Leaf, cut: Cut): Leaf[] {
    const { leaves, search } = this;
    const { slot, gain } = cut;
    const { number, sums, least, most, histogram } = parent;
    const rule = ruleOf(cut);
    for (const shard of this.shards) {
      shard.split(number, leaves.length, slot.index, rule);
    }
    this.splits.push({ leaf: number, column: slot.index, rule, gain });

    const child = (own: number, part: Sums): Leaf => ({
      number: own,
      depth: parent.depth + 1,
      least,
      most,
      histogram: 0,
      sums: part,
    });
    const taken = search.leftSums(parent, cut);
    const left = child(number, taken);
    const right = child(leaves.length, [
      sums[0] - taken[0],
      sums[1] - taken[1],
      sums[2] - taken[2],
    ]);
    leaves[number] = left;
    leaves.push(right);
    if (slot.direction) {
      // Whatever is split later, no value below the cut can then pass one above it.
      const middle =
        (valueOf(left, search.restraints) + valueOf(right, search.restraints)) /
        2;
      const [lower, upper] = slot.direction > 0 ? [left, right] : [right, left];
      lower.most = upper.least = middle;
    }

    // Only the smaller child's rows are added up. The larger one's sums are the parent's less those.
    const [smaller, larger] =
      left.sums[2] <= right.sums[2] ? [left, right] : [right, left];
    larger.histogram = histogram;
    if (this.canSplit(left) || this.canSplit(right)) {
      smaller.histogram = this.histograms.build(
        smaller.number,
        histogram,
      ).histogram;
    }
    this.open(left);
    this.open(right);
    return [left, right];
  }
}
