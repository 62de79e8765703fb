import type { Address } from "../wasm/loops.js";
import type { BinnedTraining } from "./bin-training.js";
import { Grower, withVarianceGain, type GrownTree } from "./grower.js";
import type { GrowthRules, TreeRecipe } from "./plan.js";
import { cutKey, rowWeightKey, subsetKey } from "./sampling.js";

/** Trees that do not depend on each other, each on its own draw of the rows. */
export class Bagger {
  private readonly grower: Grower;
  private readonly steps: Address | undefined;

  /** `steps` are as `poissonSteps` describes. Without them every tree has every row once. */
  constructor(
    private readonly training: BinnedTraining,
    private readonly rules: GrowthRules,
    private readonly seed: number,
    steps: Uint32Array | undefined,
  ) {
    this.grower = new Grower(
      training,
      withVarianceGain(rules, training.problem),
    );
    this.steps = steps && training.arena.copyIn(steps);
  }

  *trees(
    first: number,
    changes: Partial<TreeRecipe> = {},
  ): Iterable<GrownTree> {
    for (let tree = first; ; tree++) {
      yield this.grower.grow({ ...changes, ...this.begin(tree) });
    }
  }

  /** The first tree, unless it nears `mostSlots`. */
  tryOut(
    changes: Partial<TreeRecipe>,
    mostSlots: number,
  ): GrownTree | undefined {
    return this.grower.grow({ ...changes, ...this.begin(0) }, mostSlots);
  }

  private begin(tree: number): TreeRecipe {
    const { grower, steps, seed } = this;
    const { arena, records, centre } = this.training;
    const { address, count, stride } = records;
    const key = rowWeightKey(seed, tree);
    const drawn =
      steps &&
      arena.loops.drawSample(address, count, stride, key, steps, grower.rows);
    if (drawn) grower.begin(drawn);
    else grower.beginWithAllRows();
    return {
      base: centre,
      rate: 1,
      targetFactor: 1,
      key: (this.rules.cutsAtRandom ? cutKey : subsetKey)(seed, tree),
      // A sample of very few rows can be empty. Its tree then predicts the mean of all rows.
      ...(drawn === 0 && { maxDepth: 0 }),
    };
  }
}
