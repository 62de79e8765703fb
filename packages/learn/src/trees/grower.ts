import type { Problem } from "@gridfold/spec";
import type { Address } from "../wasm/loops.js";
import type { BinnedTraining } from "./bin-training.js";
import { Plan, type GrowthRules, type TreeRecipe } from "./plan.js";
import { NODE_BYTES, type Tree } from "./tree.js";

export interface GrownTree extends Tree {
  /** Σ gain × rows by feature, in fixed-point units squared. */
  gains: Float64Array;
  /** Under early stopping: it counts only if a later tree lowers the loss. */
  isUnproven?: boolean;
}

/** Where a tree is written. */
interface Room {
  slots: number;
  nodes: Address;
  shares: Address;
}

const FIRST_SLOTS = 256;

/** Grows trees on one training set, with the loops of assembly/trees. */
export class Grower {
  /** Where the caller puts the records to grow on. */
  readonly rows: Address;
  private readonly plan: Plan;
  private readonly sharesPerSlot: number;
  private slots = FIRST_SLOTS;
  private count = 0;

  constructor(
    private readonly training: BinnedTraining,
    rules: GrowthRules,
    rows?: Address,
  ) {
    const { arena, records, problem } = training;
    this.rows = rows ?? arena.allocate(records.count * records.stride);
    this.plan = new Plan(training, rules, this.rows);
    this.sharesPerSlot = problem.outputs > 1 ? problem.outputs : 0;
  }

  /** One that has begun with every row. It moves the records themselves, unless another fit needs them. */
  static onAllRows(training: BinnedTraining, rules: GrowthRules): Grower {
    const grower = new Grower(
      training,
      rules,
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
  grow(recipe: TreeRecipe): GrownTree;
  /** Gives up on a tree that nears `mostSlots`. */
  grow(recipe: TreeRecipe, mostSlots: number): GrownTree | undefined;
  grow(recipe: TreeRecipe, mostSlots = Infinity): GrownTree | undefined {
    const { arena } = this.training;
    const { loops } = arena;
    const { address } = this.plan;
    return arena.scope(() => {
      let room = this.allocate(Math.min(this.slots, mostSlots));
      this.plan.write(recipe, this.count);
      loops.plantTree(address, this.count, room.nodes, room.shares);
      for (;;) {
        const used = loops.growTree(
          address,
          room.nodes,
          room.shares,
          room.slots,
        );
        if (used > 0) return this.read(room, used);
        if (room.slots === mostSlots) return undefined;
        // The next tree is likely to need as much.
        this.slots = Math.min(2 * room.slots, mostSlots);
        room = this.move(room, this.allocate(this.slots));
      }
    });
  }

  private allocate(slots: number): Room {
    const { arena } = this.training;
    return {
      slots,
      nodes: arena.allocate(slots * NODE_BYTES),
      shares: arena.allocate(slots * this.sharesPerSlot * 8),
    };
  }

  private move({ slots, nodes, shares }: Room, to: Room): Room {
    this.training.arena.bytes
      .copyWithin(to.nodes, nodes, nodes + slots * NODE_BYTES)
      .copyWithin(to.shares, shares, shares + slots * this.sharesPerSlot * 8);
    return to;
  }

  private read({ nodes, shares }: Room, slots: number): GrownTree {
    const { arena, binnings } = this.training;
    const shareCount = slots * this.sharesPerSlot;
    return {
      nodes: arena.bytes.slice(nodes, nodes + slots * NODE_BYTES),
      depth: arena.loops.treeDepth(this.plan.address),
      ...(shareCount > 0 && {
        shares: arena.doublesAt(shares, shareCount).slice(),
      }),
      gains: arena.doublesAt(this.plan.gains, binnings.length).slice(),
    };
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
