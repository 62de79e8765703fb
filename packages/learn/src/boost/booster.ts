import type { Examples } from "../features/training.js";
import { hash } from "../numeric/random.js";
import { quantileOf } from "../numeric/statistics.js";
import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import type { TrainingColumn } from "./columns.js";
import { drawFeatures, Grower, type Split } from "./grower.js";
import { Histograms } from "./histograms.js";
import { temperStep, type Objective } from "./objective.js";
import { SHARD_ROWS } from "./row-lists.js";
import type { Settings, TreeStyle } from "./settings.js";
import {
  allocateScratch,
  Shard,
  type GradientTotals,
  type Scales,
} from "./shard.js";
import {
  SplitSearch,
  valueOf,
  type Leaf,
  type Restraints,
} from "./split-search.js";

/** The sizes of all rows' whole numbers add up to at most this, which leaves 32 bits room for their rounding. */
const MOST_SUM = 2 ** 30;

const UNSCALED: Scales = { gradients: 1, hessians: 1 };

export interface BoostedTree {
  splits: Split[];
  /** By leaf. */
  values: Float32Array;
}

/** What one run of boosting is given. */
export interface Run {
  settings: Settings;
  objective: Objective;
  columns: TrainingColumn[];
  fitted: Examples;
  heldOut?: Examples | undefined;
  key: number;
}

/** The power of two that takes a sum as near to `MOST_SUM` as it may come. */
function scaleFor(sum: number): number {
  let scale = 1;
  while (scale < 2 ** 80 && 2 * scale * sum <= MOST_SUM) scale *= 2;
  while (scale > 2 ** -100 && scale * sum > MOST_SUM) scale /= 2;
  return scale;
}

function restraintsOf(
  { settings, columns }: Run,
  { gradients: gradientScale, hessians: hessianScale }: Scales,
): Restraints {
  const whole = (value: number) => Math.min(Math.ceil(value), 2 ** 31 - 1);
  return {
    leastHessians: Math.max(1, whole(settings.minChildWeight * hessianScale)),
    leastCount: whole(settings.minChildSamples),
    leastGain:
      (settings.minSplitGain * gradientScale * gradientScale) / hessianScale,
    l1: whole(settings.regAlpha * gradientScale),
    l2: Math.fround(Math.min(settings.regLambda * hessianScale, 1e30)),
    isMonotone: columns.some(({ direction }) => direction),
  };
}

function totalsOf(
  shards: Shard[],
  output: number,
  scales?: Scales,
): GradientTotals {
  const totals = { sizes: 0, hessians: 0, loss: 0 };
  for (const shard of shards) shard.computeGradients(output, totals, scales);
  return totals;
}

/** Adds trees a round at a time. It lives in the arena's current scope. */
export class Booster {
  private readonly fitted: Shard[];
  private readonly heldOut: Shard[];
  private readonly shards: Shard[];
  private readonly histograms: Histograms;
  private readonly search: SplitSearch;
  private readonly values: Address;
  /** By output, those of its last tree. */
  private readonly scales: Scales[] = [];
  private rounds = 0;

  constructor(
    private readonly arena: Arena,
    private readonly run: Run,
    shardRows = SHARD_ROWS,
  ) {
    const { settings, objective, columns } = run;
    const leaves = Math.max(
      ...settings.styles.map(({ numLeaves }) => numLeaves),
    );
    const plan = {
      arena,
      columns,
      objective,
      leaves,
      repeatsRows: settings.repeatsRows,
      ...allocateScratch(
        arena,
        Math.min(
          shardRows,
          run.fitted.targets.length + (run.heldOut?.targets.length ?? 0),
        ),
      ),
    };
    const shardsOf = (examples: Examples) => {
      const { rowCount } = examples.inputs;
      return Array.from(
        { length: Math.ceil(rowCount / shardRows) },
        (_, at) => {
          const first = at * shardRows;
          return new Shard(
            plan,
            examples,
            first,
            Math.min(shardRows, rowCount - first),
            examples === run.fitted,
          );
        },
      );
    };
    this.fitted = shardsOf(run.fitted);
    this.heldOut = run.heldOut ? shardsOf(run.heldOut) : [];
    this.shards = [...this.fitted, ...this.heldOut];
    this.histograms = new Histograms(arena, this.fitted, columns);
    this.search = new SplitSearch(
      arena,
      this.histograms,
      restraintsOf(run, UNSCALED),
    );
    this.values = arena.allocate(4 * leaves);
  }

  /** The weighted sum of the rows' losses, in the unit of the scaled target. */
  loss(rows: "fitted" | "heldOut"): number {
    for (const shard of this[rows]) shard.beginRound();
    return this.run.objective.starts.reduce(
      (sum, _, output) => sum + totalsOf(this[rows], output).loss,
      0,
    );
  }

  heldOutResiduals(): Float64Array[] {
    return this.heldOut.map((shard) => shard.residuals());
  }

  /** Returns a tree for each output, and the loss of the fitted rows before them. */
  addRound(): { trees: BoostedTree[]; lossBefore: number } {
    const { settings, objective } = this.run;
    const style = settings.styles[this.rounds % settings.styles.length];
    const key = hash(this.run.key, this.rounds++);
    let lossBefore = 0;
    for (const shard of this.fitted) shard.beginRound();
    const trees = objective.starts.map((_, output) => {
      lossBefore += this.writeGradients(output);
      return this.arena.scope(() => this.addTree(output, style, key));
    });
    return { trees, lossBefore };
  }

  /** Scales follow from all rows' sums, but seldom change. So the last ones are tried first, which saves a pass. */
  private writeGradients(output: number): number {
    const tried: Scales | undefined = this.scales[output];
    const { sizes, hessians, loss } = totalsOf(this.fitted, output, tried);
    const scales = { gradients: scaleFor(sizes), hessians: scaleFor(hessians) };
    if (
      scales.gradients !== tried?.gradients ||
      scales.hessians !== tried.hessians
    ) {
      totalsOf(this.fitted, output, scales);
    }
    this.scales[output] = scales;
    return loss;
  }

  private addTree(
    output: number,
    style: TreeStyle,
    roundKey: number,
  ): BoostedTree {
    const { settings, objective, columns } = this.run;
    const key = hash(roundKey, output + 1);
    const usable = [...columns.keys()].filter(
      (at) => (columns[at].output ?? output) === output,
    );
    if (usable.length === 0) return { splits: [], values: new Float32Array(1) };
    const featureOf = (at: number) => columns[at].column.feature;
    this.histograms.use(
      drawFeatures(usable, featureOf, settings.colsampleBytree, hash(key, 0)),
    );

    const scales = this.scales[output];
    const restraints = restraintsOf(this.run, scales);
    this.search.restraints = restraints;
    for (const shard of this.shards) {
      shard.beginTree(hash(roundKey, 0), settings.subsample);
    }
    const grower = new Grower(
      this.shards,
      this.histograms,
      this.search,
      style,
      hash(key, 1),
    );
    grower.grow();

    const unit = scales.hessians / scales.gradients;
    const values = Float32Array.from(grower.leaves, (leaf) => {
      const step =
        objective.quantile === undefined
          ? temperStep(objective, valueOf(leaf, restraints) * unit)
          : this.quantileIn(leaf, objective.quantile, unit);
      return settings.learningRate * step;
    });
    this.arena.floats.set(values, this.values / 4);
    for (const shard of this.shards) {
      shard.addLeafValues(output, values.length, this.values);
    }
    for (const split of grower.splits) split.gain *= unit / scales.gradients;
    return { splits: grower.splits, values };
  }

  private quantileIn(
    { number, sums, least, most }: Leaf,
    quantile: number,
    unit: number,
  ): number {
    const room = Math.min(sums[2], this.run.fitted.targets.length);
    const residuals = new Float64Array(room);
    const weights = this.run.fitted.weights && new Float64Array(room);
    const count = this.fitted.reduce(
      (at, shard) => shard.readResiduals(number, residuals, weights, at),
      0,
    );
    const value = quantileOf(
      residuals.subarray(0, count),
      quantile,
      weights?.subarray(0, count),
    );
    return Math.min(most * unit, Math.max(least * unit, value));
  }
}
