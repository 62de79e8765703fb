import { counted, Refusal, type Shape } from "@gridfold/spec";
import { MOST_BINS } from "./columns.js";
import { choose, roundLimit, type BoostParams } from "./settings.js";

/** What is left of the 4 GiB arena for rows, beside the histograms. */
const MOST_ROW_BYTES = 3.5 * 2 ** 30;

/** Early stopping ends after about this many rounds at a rate of 1. Tables differ tenfold. */
const USUAL_PATH = 40;

/** Bins twice, a target, a weight, gradients and two lists, and for each output a score and a probability. */
function rowBytes(columns: number, outputs: number): number {
  return 2 * columns + 20 + 12 * outputs;
}

function extentOf(
  params: BoostParams,
  { trainRows: rows, features, problem }: Shape,
) {
  const choices = choose(params, { rows, features, problem });
  const { maxBin, styles, minChildSamples } = choices;
  const bins = Math.min(maxBin, rows);
  const leaves = Math.max(
    2,
    Math.min(styles[0].numLeaves, rows / minChildSamples),
  );
  const runs = params.earlyStopping ? choices.heldOutParts : 0;
  return {
    ...choices,
    bins,
    leaves,
    runs,
    columns: features * Math.ceil(bins / MOST_BINS),
  };
}

/** Roughly, in nanoseconds. */
export function estimateCost(group: BoostParams[], shape: Shape): number {
  const { trainRows, scoredRows, features, problem } = shape;
  const { bins, leaves, runs, columns, learningRate, colsampleBytree } =
    extentOf(group[0], shape);
  const most = Math.max(...group.map((params) => roundLimit(params, problem)));
  const rounds = runs > 0 ? Math.min(most, USUAL_PATH / learningRate) : most;
  const depth = Math.log2(leaves);
  const adding =
    trainRows * depth * 0.3 * columns + 1.5 * leaves * features * bins;
  const tree = 2 * trainRows * depth + colsampleBytree * adding + 1500 * leaves;
  const trees = rounds * problem.outputs;
  return (
    (1 + runs) * (15 * columns * trainRows + trees * tree) +
    trees * scoredRows * depth
  );
}

export function estimateMemory([params]: BoostParams[], shape: Shape): number {
  const { trainRows, features, problem } = shape;
  const { bins, leaves, runs, columns } = extentOf(params, shape);
  return (
    Math.max(1, runs) * trainRows * (rowBytes(columns, problem.outputs) + 24) +
    12 * leaves * features * bins
  );
}

export function checkShape({
  refitRows,
  features,
  problem: { outputs },
}: Shape): void {
  const mostRows = Math.floor(MOST_ROW_BYTES / rowBytes(features, outputs));
  if (refitRows <= mostRows) return;
  const classes = outputs > 1 ? ` and ${outputs} classes` : "";
  throw new Refusal(
    `boost on ${counted(features, "feature")}${classes} can train on at most ${counted(mostRows, "row")}. ` +
      "Use fewer features, or keep fewer rows with `where`.",
  );
}
