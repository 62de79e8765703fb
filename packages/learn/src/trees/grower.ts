import type { ParamsOf, Problem } from "@gridfold/spec";
import type { Address } from "../wasm/loops.js";
import type { BinnedTraining } from "./bin-training.js";
import { NarrowSearch } from "./narrow-search.js";
import type {
  NodeSplit,
  Run,
  SplitRule,
  SplitSearch,
  Totals,
} from "./split-search.js";
import { TreeWriter, type Tree } from "./tree.js";
import { WideSearch } from "./wide-search.js";

/** How one tree differs from the others of its ensemble. */
export interface TreeRecipe {
  /** A node's value is `base + rate × mean`, of the records' targets. */
  base: number;
  rate: number;
  /** The tree's own target is this multiple of the records', which scales its gains. */
  targetFactor: number;
  /** What 1 stands for in the records' targets, if not the training set's own unit. */
  unit?: number;
  /** Ascending. The root's path is 1, and a node's children have 2 × path and 2 × path + 1. */
  featuresAt?: (path: number) => number[];
  /** Whether `rate` draws each value towards the mean of all rows, rather than towards `base`. */
  startsAtMean?: boolean;
  /** Takes the tree's values off the records' targets, ready for the next boosting step. */
  leavesResiduals?: boolean;
}

export interface GrownTree extends Tree {
  /** Σ gain × rows by feature, in fixed-point units squared. */
  gains: Float64Array;
  /** Under early stopping: it counts only if a later tree lowers the loss. */
  isUnproven?: boolean;
}

/** A node's rows are `count` records from `start`, in the buffer of its depth's parity. */
interface Node {
  index: number;
  path: number;
  depth: number;
  start: number;
  count: number;
  totals: Totals;
}

interface Growth extends TreeRecipe {
  unit: number;
  /** What every node adds to `rate × mean`, in units. `base` includes it. */
  shift: number;
  writer: TreeWriter;
  gains: Float64Array;
}

/**
 * Grows trees depth first. The records themselves move between two buffers, so every pass reads
 * memory in order, and a node soon fits in the cache.
 */
export class Grower {
  /** Where the caller puts the records to grow on. */
  readonly rows: Address;
  private readonly buffers: [Address, Address];
  private readonly search: SplitSearch;
  private readonly allFeatures: number[];
  private readonly goesLeft: Address;
  private readonly scratch: Address;
  private count = 0;

  constructor(
    private readonly training: BinnedTraining,
    private readonly params: ParamsOf<"tree">,
    /** Added to a node's weight wherever its mean is taken. */
    private readonly penalty = 0,
    rows?: Address,
  ) {
    const { arena, binnings, records, weights, problem } = training;
    this.rows = rows ?? arena.allocate(records.count * records.stride);
    this.buffers = [this.rows, arena.allocate(records.count * records.stride)];
    const limits = { leastWeight: params.minInstancesPerNode, penalty };
    this.search =
      weights || problem.outputs > 1
        ? new WideSearch(training, limits)
        : new NarrowSearch(training, limits);
    this.allFeatures = binnings.map((_, feature) => feature);
    this.goesLeft = arena.allocate(256);
    this.scratch = arena.allocate(32);
  }

  /** One that has begun with every row. It moves the records themselves, unless another fit needs them. */
  static onAllRows(training: BinnedTraining, params: ParamsOf<"tree">): Grower {
    const grower = new Grower(
      training,
      params,
      0,
      training.isShared ? undefined : training.records.address,
    );
    if (training.isShared) grower.beginWithAllRows();
    else grower.begin(training.records.count);
    return grower;
  }

  /** Starts from the first `count` records at `rows`. */
  begin(count: number): void {
    this.count = count;
  }

  beginWithAllRows(): void {
    const { address, count, stride } = this.training.records;
    this.training.arena.bytes.copyWithin(
      this.rows,
      address,
      address + count * stride,
    );
    this.begin(count);
  }

  /** After a tree that leaves residuals, the next can be grown without a new `begin`. */
  grow(recipe: TreeRecipe): GrownTree {
    const gains = new Float64Array(this.allFeatures.length);
    const { count } = this;
    const totals = this.search.root({ address: this.rows, count });
    const { unit = this.training.unit, base, rate, startsAtMean } = recipe;
    const shift = startsAtMean ? (1 - rate) * (totals.sum / totals.weight) : 0;
    const growth = {
      ...recipe,
      unit,
      shift,
      base: base + shift * unit,
      writer: new TreeWriter(),
      gains,
    };
    this.growNode(growth, {
      index: 0,
      path: 1,
      depth: 0,
      start: 0,
      count,
      totals,
    });
    return { ...growth.writer.finish(), gains };
  }

  private growNode(growth: Growth, node: Node): void {
    const { writer } = growth;
    writer.writeLeaf(node.index, node.depth, this.valueOf(growth, node.totals));
    const split = this.findSplit(growth, node);
    if (!split) {
      this.settle(growth, node, node.totals, node.totals);
      return;
    }
    const { rule, left, right } = split;
    growth.gains[rule.feature] +=
      split.gain * node.totals.weight * growth.targetFactor ** 2;
    const leftIndex = writer.split(node.index, rule);
    this.markLeftBins(rule);

    const depth = node.depth + 1;
    if (this.maySplit(depth, left) || this.maySplit(depth, right)) {
      this.growChildren(growth, node, split, leftIndex);
      return;
    }
    // Two leaves need neither their rows moved nor their histograms built.
    writer.writeLeaf(leftIndex, depth, this.valueOf(growth, left));
    writer.writeLeaf(leftIndex + 1, depth, this.valueOf(growth, right));
    this.settle(growth, node, left, right, rule.feature);
  }

  private growChildren(
    growth: Growth,
    node: Node,
    split: NodeSplit,
    leftIndex: number,
  ): void {
    const { arena, records } = this.training;
    const depth = node.depth + 1;
    const leftCount = arena.loops.partition(
      this.addressOf(node.depth, node.start),
      node.count,
      records.stride,
      split.rule.feature,
      this.goesLeft,
      this.addressOf(depth, node.start),
    );
    const child = (
      side: number,
      start: number,
      count: number,
      totals: Totals,
    ): Node => ({
      index: leftIndex + side,
      path: 2 * node.path + side,
      depth,
      start,
      count,
      totals,
    });
    const left = child(0, node.start, leftCount, split.left);
    const right = child(
      1,
      node.start + leftCount,
      node.count - leftCount,
      split.right,
    );

    const [smaller, larger] =
      left.count <= right.count ? [left, right] : [right, left];
    this.search.withSmallerChild(this.rowsOf(smaller), () =>
      this.growNode(growth, smaller),
    );
    this.growNode(growth, larger);
  }

  private maySplit(depth: number, { weight }: Totals): boolean {
    return (
      depth < this.params.maxDepth &&
      weight >= 2 * this.params.minInstancesPerNode
    );
  }

  private findSplit(growth: Growth, node: Node): NodeSplit | undefined {
    if (!this.maySplit(node.depth, node.totals)) return undefined;
    const features = growth.featuresAt?.(node.path) ?? this.allFeatures;
    const split = this.search.find(this.rowsOf(node), node.totals, features);
    const unit = growth.unit * growth.targetFactor;
    return split && split.gain * unit * unit >= this.params.minInfoGain
      ? split
      : undefined;
  }

  private markLeftBins(rule: SplitRule): void {
    const { bytes } = this.training.arena;
    if ("goesLeft" in rule) {
      bytes.set(rule.goesLeft, this.goesLeft);
    } else {
      const firstRight = this.goesLeft + rule.lastLeftBin + 1;
      bytes
        .fill(1, this.goesLeft, firstRight)
        .fill(0, firstRight, this.goesLeft + 256);
    }
  }

  /** Updates a finished node's residuals, and adds them to the next root while they are cached. */
  private settle(
    growth: Growth,
    node: Node,
    left: Totals,
    right: Totals,
    feature?: number,
  ): void {
    if (!growth.leavesResiduals) return;
    const { arena, records } = this.training;
    if (feature === undefined) {
      this.markLeftBins({ feature: 0, lastLeftBin: 255 });
    }
    const home = this.addressOf(0, node.start);
    arena.loops.settle(
      this.addressOf(node.depth, node.start),
      node.count,
      records.stride,
      feature ?? 0,
      this.goesLeft,
      Math.round(growth.shift + growth.rate * (left.sum / left.weight)),
      Math.round(growth.shift + growth.rate * (right.sum / right.weight)),
      home,
      this.scratch,
    );
    this.search.foresee?.({ address: home, count: node.count });
  }

  private valueOf(
    { base, rate, unit }: Growth,
    totals: Totals,
  ): number | Float64Array {
    const { sum, weight } = totals;
    return (
      this.search.sharesOf?.(totals) ??
      base + rate * (sum / (weight + this.penalty)) * unit
    );
  }

  private rowsOf({ depth, start, count }: Node): Run {
    return { address: this.addressOf(depth, start), count };
  }

  private addressOf(depth: number, start: number): Address {
    return this.buffers[depth % 2] + start * this.training.records.stride;
  }
}

/** For targets of 0 and 1, Gini impurity is twice the variance, and so picks the same splits. */
export function withVarianceGain<Params extends { minInfoGain: number }>(
  params: Params,
  { kind }: Problem,
): Params {
  return kind === "binary"
    ? { ...params, minInfoGain: params.minInfoGain / 2 }
    : params;
}
