import {
  counted,
  limits,
  Refusal,
  type ParamsOf,
  type PinnedTrainer,
} from "@gridfold/spec";
import { toProbabilities } from "../numeric/sigmoid.js";
import type { TrainingSet } from "../features/training.js";
import type { Arena } from "../wasm/arena.js";
import type { BinnedTraining } from "./bin-training.js";
import type { TreeWork } from "./estimates.js";
import type { GrownTree } from "./grower.js";
import { withLeafShares } from "./leaf-shares.js";
import { averageTrees } from "./prior.js";
import type { Records } from "./records.js";
import { bytesOf, NODE_BYTES, type Tree } from "./tree.js";
import { Walker } from "./walker.js";

export type TreeParams = Omit<ParamsOf<"tree">, "minInstancesPerNode"> & {
  minInstancesPerNode: number | "auto";
};

const MOST_MODEL_BYTES = limits.modelNodes * NODE_BYTES;

/** The other trees are hardly ever this much smaller than the first. */
const SIZE_DOUBT = 1.1;

/** What whoever runs a fit can give it and hear from it, beside its rows and parameters. */
export interface FitContext {
  /** Whose code does the fit, for a type that uses a trainer. */
  trainer?: PinnedTrainer | undefined;
  /** The first trees of its one shared fit, grown elsewhere. */
  grown?: GrownTree[];
  /** From 0 to 1 within each shared fit of trees. */
  onProgress?: (fraction: number) => void;
}

/** What sets a single tree, a forest and boosted trees apart. */
export interface Ensemble<Params> {
  /** What besides `maxBins`, `minInstancesPerNode` and `minInfoGain` a shared fit must match. */
  mustMatch(params: Params): unknown[];
  size(params: Params): number;
  /** Whether the prediction is the trees' mean rather than their sum. */
  averages: boolean;
  /**
   * For trees whose leaves are meant to hold a row or two. A model then keeps `leafShares` and has a
   * prior, and one that will be too large to save is refused at its first tree, even on a fold.
   */
  growsFully?: true;
  sumsLogOdds?(params: Params): boolean;
  /** What makes one tree cost more or less than a plain one. */
  work?(params: Params, features: number): TreeWork;
  /** Grows trees until it is no longer asked or stops early, each independent of how many follow. */
  grow(
    training: BinnedTraining,
    params: Params,
    seed: number,
    /** Above 0 only for trees that are averaged, which do not depend on each other. */
    first: number,
  ): Iterable<GrownTree>;
}

function depthsOf(group: TreeParams[]): number[] {
  return [...new Set(group.map((params) => params.maxDepth))].sort(
    (a, b) => a - b,
  );
}

/** One fit, whose trees hold every member of a group: that of its deepest and largest. */
export class SharedFit<Params extends TreeParams> {
  readonly size: number;
  readonly depths: number[];
  private readonly deepest: Params;

  constructor(
    private readonly ensemble: Ensemble<Params>,
    private readonly group: Params[],
  ) {
    this.size = group.reduce(
      (most, params) => Math.max(most, ensemble.size(params)),
      0,
    );
    this.depths = depthsOf(group);
    this.deepest = {
      ...group[0],
      maxDepth: this.depths[this.depths.length - 1],
    };
  }

  /** The trees from `from` up to `to`, or fewer if they stop early. The rows are binned only if need be. */
  *trees(
    training: TrainingSet,
    binned: () => BinnedTraining,
    { grown = [], onProgress }: FitContext,
    from = 0,
    to = this.size,
  ): Iterable<GrownTree> {
    yield* grown.slice(from, to);
    let next = Math.max(from, grown.length);
    if (next >= to) return;
    for (const tree of this.ensemble.grow(
      binned(),
      this.deepest,
      training.data.settings.seed,
      next,
    )) {
      if (next === 0 && this.ensemble.growsFully) this.checkSize(tree);
      next++;
      onProgress?.((next - from) / (to - from));
      yield tree;
      if (next === to) return;
    }
  }

  private checkSize(first: Tree): void {
    const { ensemble, group, deepest } = this;
    const trees = group
      .filter(({ maxDepth }) => maxDepth === deepest.maxDepth)
      .reduce((most, params) => Math.max(most, ensemble.size(params)), 0);
    const room = MOST_MODEL_BYTES / bytesOf(withLeafShares(first));
    if (trees <= SIZE_DOUBT * room) return;
    throw new Refusal(
      `A saved model has room for about ${counted(Math.floor(room), "tree")} of this size, and numTrees is ${trees}. ` +
        "Lower it or maxDepth, or raise minInstancesPerNode.",
      "too-large",
    );
  }

  /** Reads each member's predictions off as the trees go by. */
  *predict(
    arena: Arena,
    trees: Iterable<GrownTree>,
    scored: Records,
    outputs: number,
    prior: number[] | undefined,
  ) {
    const { ensemble, group, deepest } = this;
    const walker = new Walker(arena, scored, this.depths, outputs);
    const due = [...group.keys()].sort(
      (a, b) => ensemble.size(group[b]) - ensemble.size(group[a]),
    );
    let size = 0;
    const read = (depth: number) => {
      const sums = averageTrees(
        walker.read(depth),
        ensemble.averages ? size : 1,
        prior,
      );
      return ensemble.sumsLogOdds?.(deepest) ? toProbabilities(sums) : sums;
    };
    // The predictions before the trees that are still unproven. Such a group has one depth.
    let proven: Float64Array | undefined;
    for (const tree of trees) {
      proven = tree.isUnproven ? (proven ?? read(deepest.maxDepth)) : undefined;
      walker.add(tree);
      size++;
      while (
        due.length > 0 &&
        ensemble.size(group[due[due.length - 1]]) === size
      ) {
        const [member] = due.splice(-1);
        yield [member, proven ?? read(group[member].maxDepth)] as const;
      }
    }
    for (const member of due) {
      yield [member, proven ?? read(group[member].maxDepth)] as const;
    }
  }
}

/** All the trees that a model keeps, in the form that `convert` gives them. */
export function keepTrees(
  trees: Iterable<GrownTree>,
  convert = (tree: GrownTree) => tree,
): GrownTree[] {
  const grown: GrownTree[] = [];
  let bytes = 0;
  for (const given of trees) {
    const tree = convert(given);
    bytes += bytesOf(tree);
    if (bytes > MOST_MODEL_BYTES) {
      // The limit is on the model's size, and shares make each node larger.
      const growth = bytesOf(tree) / tree.nodes.length;
      const most = Math.floor(limits.modelNodes / growth);
      throw new Refusal(
        `A saved model${growth > 1 ? " of this many classes" : ""} may have at most ${counted(most, "node")}. ` +
          "Lower maxDepth or the number of trees, or raise minInstancesPerNode.",
        "too-large",
      );
    }
    grown.push(tree);
  }
  return grown.slice(
    0,
    grown.findLastIndex(({ isUnproven }) => !isUnproven) + 1,
  );
}
