import { counted, Refusal, type Shape } from "@gridfold/spec";
import { strideOf } from "./records.js";

/** Three copies of the training records and the scored ones must fit in the 4 GiB arena. */
const MOST_RECORD_BYTES = 3.5 * 2 ** 30;

/** What a shared fit grows and scores. */
export interface Extent {
  trees: number;
  /** What one tree costs beside a plain one. */
  effort: number;
  depths: number[];
  maxBins: number;
  candidates: number;
}

/** Roughly, in nanoseconds. */
export function estimateCost(
  { trees, effort, depths, maxBins, candidates }: Extent,
  shape: Shape,
): number {
  const { trainRows, scoredRows, features, problem, hasWeights } = shape;
  const { outputs } = problem;
  const depth = Math.max(...depths);
  const perCell = hasWeights || outputs > 1 ? 0.8 : 0.2;
  const binning = 15 * features * (trainRows + scoredRows);
  const passes = depth * (trainRows * (1 + perCell * features) + scoredRows);
  const nodes =
    Math.min(2 ** depth, trainRows) * features * (100 + 2 * maxBins);
  // Only the cells that have rows are scanned for each class.
  const cells = Math.min(2 ** depth * maxBins, depth * trainRows) * features;
  const classes = (outputs - 1) * (0.3 * cells + depths.length * scoredRows);
  return (
    binning +
    trees * effort * (passes + nodes + classes + 5000) +
    5 * candidates * scoredRows * outputs
  );
}

/** In bytes: three copies of each training record, and sums for each depth of each scored one. */
export function estimateMemory(
  { effort, depths }: Extent,
  shape: Shape,
): number {
  const { trainRows, scoredRows, features, problem, hasWeights } = shape;
  const boosting = effort > 1 || hasWeights ? 32 : 0;
  return (
    trainRows * (3 * strideOf(features, hasWeights) + boosting) +
    scoredRows * (strideOf(features) + 8 * depths.length * problem.outputs)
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
