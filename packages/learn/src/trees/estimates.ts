import { counted, limits, Refusal, type Shape } from "@gridfold/spec";
import { AUTO_SLOTS, TRIAL_COST } from "./leaf-size.js";
import { cellBytesOf, featureBytesOf } from "./plan.js";
import { strideOf } from "./records.js";
import { NODE_BYTES, nodeBytes } from "./tree.js";

/** Three copies of the training records and the scored ones must fit in the 4 GiB arena. */
const MOST_RECORD_BYTES = 3.5 * 2 ** 30;

/** Below so many levels, few nodes have enough rows to keep a histogram. */
const HISTOGRAM_LEVELS = 10;

/** How a tree differs from one that tries every cut of every feature on all rows. */
export interface TreeWork {
  tried?: number;
  rowShare?: number;
  cutsAtRandom?: boolean;
  /** What its upper levels cost beside a plain tree's. */
  effort?: number;
}

/** What a shared fit grows and scores. */
export interface Extent extends TreeWork {
  trees: number;
  leafSize: number | "auto";
  depths: number[];
  maxBins: number;
  candidates: number;
}

/** Of one tree, if no node becomes pure. In a classification many do, and trees are smaller. */
function countLeaves(
  { rowShare = 1, leafSize, depths }: Extent,
  { trainRows, hasWeights }: Shape,
): number {
  const rows = trainRows * rowShare;
  // A heavy row can fill a leaf alone.
  const most =
    leafSize === "auto"
      ? Math.min(rows, AUTO_SLOTS / 2)
      : rows / (hasWeights ? 1 : leafSize);
  return Math.max(1, Math.min(2 ** Math.max(...depths), most));
}

export function estimateTreeBytes(extent: Extent, shape: Shape): number {
  return 2 * countLeaves(extent, shape) * nodeBytes(shape.problem.outputs);
}

/** Of a tree whose every node has a histogram. */
function costByHistograms(
  { depths, maxBins }: Extent,
  shape: Shape,
  depth: number,
): number {
  const { trainRows, scoredRows, features, problem, hasWeights } = shape;
  const { outputs } = problem;
  const perCell = hasWeights || outputs > 1 ? 0.8 : 0.2;
  const passes = depth * (trainRows * (1 + perCell * features) + scoredRows);
  const nodes =
    Math.min(2 ** depth, trainRows) * features * (100 + 2 * maxBins);
  // Only the cells that have rows are scanned for each class.
  const cells = Math.min(2 ** depth * maxBins, depth * trainRows) * features;
  const classes = (outputs - 1) * (0.3 * cells + depths.length * scoredRows);
  return passes + nodes + classes + 5000;
}

/** Of a tree whose every node adds up its own rows. */
function costByRows(extent: Extent, shape: Shape): number {
  const { trainRows, scoredRows, features, problem, hasWeights } = shape;
  const { tried = features, rowShare = 1, cutsAtRandom, depths } = extent;
  const { outputs } = problem;
  const rows = trainRows * rowShare;
  const leaves = countLeaves(extent, shape);
  // Cuts are uneven, so a row goes deeper than in a balanced tree.
  const levels = Math.min(Math.max(...depths), 1.3 * Math.log2(leaves));
  const width = hasWeights || outputs > 1 ? 2 : 1;
  const passes = levels * (rows * (1 + 0.8 * width * tried) + scoredRows);
  const splits = leaves / (problem.kind === "regression" ? 1 : 3);
  const nodes = splits * (100 + 30 * tried + 30 * outputs);
  // Only the cells that have rows are scanned.
  const cells = cutsAtRandom
    ? 0
    : tried * Math.min(leaves * extent.maxBins, 0.5 * levels * rows);
  const classes = (outputs - 1) * (0.3 * cells + depths.length * scoredRows);
  return passes + nodes + 2 * cells + classes + 5000;
}

function estimateTreesCost(extent: Extent, shape: Shape): number {
  const { trees, depths, cutsAtRandom } = extent;
  if (cutsAtRandom) return trees * costByRows(extent, shape);
  const depth = Math.max(...depths);
  const upper = Math.min(depth, HISTOGRAM_LEVELS);
  const [all, above] = [depth, upper].map((each) =>
    costByRows({ ...extent, depths: [each] }, shape),
  );
  return (
    trees * (extent.effort ?? 1) * costByHistograms(extent, shape, upper) +
    trees * (all - above)
  );
}

/** Roughly, in nanoseconds. */
export function estimateCost(extent: Extent, shape: Shape): number {
  const { trainRows, scoredRows, features, problem } = shape;
  const trial = { ...extent, depths: [limits.depth] };
  const trials =
    extent.leafSize === "auto"
      ? TRIAL_COST * costByRows(trial, { ...shape, scoredRows: 0 })
      : 0;
  return (
    15 * features * (trainRows + scoredRows) +
    trials +
    estimateTreesCost(extent, shape) +
    5 * extent.candidates * scoredRows * problem.outputs
  );
}

/**
 * In bytes: three copies of each training record, sums for each depth of each scored one, a few
 * histograms, the tree that is growing with its copies, and the trees that a winner keeps and saves.
 */
export function estimateMemory(extent: Extent, shape: Shape): number {
  const {
    trainRows,
    scoredRows,
    features,
    problem,
    hasWeights = false,
  } = shape;
  const { outputs } = problem;
  const boosting = (extent.effort ?? 1) > 1 || hasWeights ? 32 : 0;
  const cellBytes = cellBytesOf(outputs, hasWeights);
  const histograms =
    extent.cutsAtRandom || outputs > 1
      ? 0
      : Math.min(8, Math.max(...extent.depths));
  const tree = estimateTreeBytes(extent, shape);
  const model = Math.min(extent.trees * tree, limits.modelNodes * NODE_BYTES);
  return (
    trainRows * (3 * strideOf(features, hasWeights) + boosting) +
    scoredRows * (strideOf(features) + 8 * extent.depths.length * outputs) +
    (12 + histograms * features) * featureBytesOf(cellBytes) +
    4 * tree +
    2 * model
  );
}

export function checkShape({
  refitRows,
  features,
  problem: { outputs },
  hasWeights,
}: Shape): void {
  const rowBytes = 3 * strideOf(features, hasWeights) + 8 * (outputs - 1);
  const mostRows = Math.floor(MOST_RECORD_BYTES / rowBytes);
  if (refitRows <= mostRows) return;
  const classes = outputs > 1 ? ` and ${outputs} classes` : "";
  throw new Refusal(
    `Trees on ${counted(features, "feature")}${classes} can train on at most ${counted(mostRows, hasWeights ? "weighted row" : "row")}. ` +
      "Use fewer features, or keep fewer rows with `where`.",
  );
}
