import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import type { BinnedTraining } from "./bin-training.js";
import { binValues, countBins, type Binning } from "./binning.js";
import { powerAbove } from "./weights.js";

// As in assembly/trees/plan.ts.
const FEATURES_PER_PASS = 12;
const TALLY_BYTES = 16;
const NODE_HEAD_BYTES = 32;
const VALUES_PER_FEATURE = 256 + 16;
const PLAN_BYTES = 512;

/** A forest draws a row up to twelve times. */
const MOST_DRAWS = 16;

/** Of one histogram of wide cells. */
const MOST_KEPT_BYTES = 4 * 2 ** 20;

/** What all the trees of one grower have in common. */
export interface GrowthRules {
  maxDepth: number;
  minInstancesPerNode: number;
  minInfoGain: number;
  /** How many features a node tries, if not all. */
  subsetSize?: number;
  /** Whether it tries one random cut of each, and not every cut. */
  cutsAtRandom?: boolean;
  /** Added to a node's weight wherever its mean is taken. */
  penalty?: number;
}

/** How one tree differs from the others of its ensemble. */
export interface TreeRecipe {
  /** A node's value is `base + rate × mean`, of the records' targets. */
  base: number;
  rate: number;
  /** The tree's own target is this multiple of the records', which scales its gains. */
  targetFactor: number;
  /** What 1 stands for in the records' targets, if not the training set's own unit. */
  unit?: number;
  /** With a node's path, it decides the node's features and random cuts. */
  key?: number;
  /** Whether `rate` draws each value towards the mean of all rows, rather than towards `base`. */
  startsAtMean?: boolean;
  /** Takes the tree's values off the records' targets, ready for the next boosting step. */
  leavesResiduals?: boolean;
  /** These replace those of the rules. */
  maxDepth?: number;
  minInstancesPerNode?: number;
}

/** One output without weights has narrow cells. Wide ones have a sum for each output, and one for the weight. */
export function cellBytesOf(outputs: number, hasWeights: boolean): number {
  return hasWeights || outputs > 1 ? 16 * (outputs + 1) : 16;
}

export function featureBytesOf(cellBytes: number): number {
  return 256 * cellBytes + 64;
}

/**
 * With a histogram, a split adds up every feature of the smaller child, about a third of the rows,
 * and then works through every cell. Without, it adds up all its rows, for only the features it tries.
 */
function leastRowsToKeep(
  binCounts: number[],
  cellBytes: number,
  { subsetSize = binCounts.length, cutsAtRandom }: GrowthRules,
): number {
  const features = binCounts.length;
  const isWide = cellBytes > 16;
  const savedPerRow = (isWide ? 1 : 1.5) * subsetSize - 0.4 * features;
  const isTooLarge = isWide && features * 256 * cellBytes > MOST_KEPT_BYTES;
  if (cutsAtRandom || savedPerRow <= 0 || isTooLarge) return 2 ** 32 - 1;
  const sums = binCounts.reduce((all, bins) => all + bins) * (cellBytes / 16);
  return Math.min(2 ** 32 - 1, Math.max(8, Math.ceil(sums / savedPerRow)));
}

/**
 * The steps in which wide cells count. All the weights together are at most 2^52 coarse steps, and
 * what is left over from each row, at most half of one, comes to at most 2^52 fine steps. Amounts
 * are at most `widest` times that. `blur` is how far apart rounding can put the means of rows that have one target.
 */
function chooseSteps(
  { arena, records, weights, problem }: BinnedTraining,
  address: Address,
  count: number,
): number[] {
  const rows = powerAbove(records.count);
  const coarse = (MOST_DRAWS * (weights?.bound ?? rows)) / 2 ** 52;
  const fine = (coarse * rows) / 2 ** 53;
  const target =
    problem.outputs > 1 || !weights
      ? 1
      : arena.loops.widestTarget(address, count, records.stride);
  const widest = powerAbove(Math.max(1, target));
  const blur =
    !weights || weights.areCounts
      ? 0
      : widest * (2 ** -48 + (2 * fine) / weights.lightest);
  const steps = [widest, 1].flatMap((size) => {
    const pair = [coarse * size, fine * size];
    return [...pair, ...pair.map((step) => 1 / step)];
  });
  return [...steps, blur];
}

/** As assembly/trees/random-cut.ts reads them. */
function tabulateValues(binnings: Binning[]): Float32Array {
  const table = new Float32Array(binnings.length * VALUES_PER_FEATURE).fill(
    Infinity,
  );
  binnings.forEach((binning, feature) => {
    const own = table.subarray(feature * VALUES_PER_FEATURE);
    own.set(
      "edges" in binning ? binValues(binning.edges) : [...Array(256).keys()],
    );
    for (let block = 0; block < 16; block++) own[256 + block] = own[16 * block];
  });
  return table;
}

function allocateZeros(arena: Arena, bytes: number): Address {
  const address = arena.allocate(bytes);
  arena.bytes.fill(0, address, address + bytes);
  return address;
}

/** The fields of `Plan` from `leastRowsToKeep` to `ordering`, in their order. */
function allocateParts(
  { arena, binnings, records, weights, problem }: BinnedTraining,
  rules: GrowthRules,
  rows: Address,
) {
  const features = binnings.length;
  const { outputs } = problem;
  const cellBytes = cellBytesOf(outputs, weights !== undefined);
  const featureBytes = featureBytesOf(cellBytes);
  const binCounts = binnings.map(countBins);
  const least = leastRowsToKeep(binCounts, cellBytes, rules);
  const halvings = 32 - Math.clz32(Math.floor(records.count / least));
  const kept = halvings && 1 + Math.min(halvings, rules.maxDepth);
  return {
    leastRowsToKeep: least,
    stride: records.stride,
    features,
    outputs,
    hasWeights: Number(weights !== undefined),
    cellBytes,
    featureBytes,
    rows,
    spareRows: arena.allocate(records.count * records.stride),
    binCounts: arena.copyIn(Uint32Array.from(binCounts)),
    isCategory: arena.copyIn(
      Uint8Array.from(binnings, (each) => Number(!("edges" in each))),
    ),
    gains: arena.allocate(8 * features),
    binValues: rules.cutsAtRandom ? arena.copyIn(tabulateValues(binnings)) : 0,
    stack: arena.allocate(34 * (NODE_HEAD_BYTES + cellBytes)),
    histograms: arena.allocate(kept * features * featureBytes),
    // Wide cells have new steps for each tree, so they cannot be added up ahead of it.
    nextRoot:
      kept && cellBytes === 16 ? arena.allocate(features * featureBytes) : 0,
    cells: allocateZeros(arena, FEATURES_PER_PASS * featureBytes),
    tallies: arena.allocate(FEATURES_PER_PASS * TALLY_BYTES),
    cutTallies: arena.allocate(FEATURES_PER_PASS * TALLY_BYTES),
    candidates: arena.allocate(4 * features),
    lows: arena.allocate(records.stride),
    highs: arena.allocate(records.stride),
    allBins: arena.copyIn(new Uint8Array(256).map((_, bin) => bin)),
    bins: arena.allocate(256 + 4),
    present: arena.allocate(outputs + 1),
    ramp: arena.copyIn(new Uint8Array(512).fill(1, 0, 256)),
    maskRamp: arena.copyIn(new Uint8Array(16 * 512).fill(255, 0, 16 * 256)),
    leftSet: arena.allocate(256),
    found: arena.allocate(cellBytes),
    spare: arena.allocate(cellBytes),
    ordering: arena.allocate(8 * 256 * (outputs + 3)),
  };
}

/** The memory in which trees grow, and its description for the loops: `Plan` in assembly/trees/plan.ts. */
export class Plan {
  readonly address: Address;
  readonly gains: Address;
  private readonly parts: number[];

  constructor(
    private readonly training: BinnedTraining,
    private readonly rules: GrowthRules,
    private readonly rows: Address,
  ) {
    const parts = allocateParts(training, rules, rows);
    this.parts = Object.values(parts);
    this.gains = parts.gains;
    this.address = allocateZeros(training.arena, PLAN_BYTES);
  }

  /** Describes the tree that is to grow on the first `count` rows. */
  write(recipe: TreeRecipe, count: number): void {
    const { training, rules, address } = this;
    const { arena, binnings } = training;
    const doubles = [
      ...chooseSteps(training, this.rows, count),
      recipe.minInstancesPerNode ?? rules.minInstancesPerNode,
      rules.minInfoGain,
      rules.penalty ?? 0,
      recipe.base,
      recipe.rate,
      recipe.unit ?? training.unit,
      recipe.targetFactor,
    ];
    const words = [
      Number(recipe.startsAtMean ?? false),
      Number(recipe.leavesResiduals ?? false),
      rules.subsetSize ?? binnings.length,
      recipe.key ?? 0,
      recipe.maxDepth ?? rules.maxDepth,
      ...this.parts,
    ];
    arena.doubles.set(doubles, address / 8);
    arena.ints.set(words, address / 4 + 2 * doubles.length);
  }
}
