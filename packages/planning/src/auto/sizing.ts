// Effort is an amount of work. Each member gets an allowance, in the estimated seconds of one core at
// 20,000 rows, and as many rounds or epochs as that pays for. No clock is read, so results repeat.
import { costAlone, within } from "@gridfold/learn";
import type {
  ModelEntry,
  ModelTypeName,
  Params,
  Problem,
} from "@gridfold/spec";

export interface TableSize {
  rows: number;
  features: number;
  /** The number of features once each category has its own column. */
  width: number;
  problem: Problem;
}

export type Sized = Pick<ModelEntry, "type" | "params">;

const USUAL_ROWS = 20_000;
const USUAL_CELLS_PER_ROW = 30;
const SMALL_ROWS = 5000;

/** From so many rounds, `boost` mixes its kinds of tree, and a round then takes about half its estimate. */
const LONG_ROUNDS = { least: 500, worthFrom: 300, most: 3000 };
const LEAST_ROUNDS = 60;
const EPOCHS = { least: 5, most: 150, usual: 70 };

/** Square roots have the same bits everywhere, which other powers do not. */
function fourthRoot(value: number): number {
  return Math.sqrt(Math.sqrt(value));
}

export function twoDigits(value: number): number {
  return Number(value.toPrecision(2));
}

/** It does not depend on the effort, so that a higher one finds the lower one's fits. */
export function autoFolds(rows: number, features: number): number {
  if (rows > 500_000) return 3;
  return rows < 3000 && rows * features < 30_000 ? 8 : 5;
}

/** Allowances grow more slowly than the table: ten times the rows get 5.6 times the work. */
function scaleOf({ rows, features, problem }: TableSize): number {
  const ratio = rows / USUAL_ROWS;
  const cells = (features * problem.outputs) / USUAL_CELLS_PER_ROW;
  return (
    Math.max(0.6, ratio / fourthRoot(ratio)) * fourthRoot(Math.max(1, cells))
  );
}

/** How many times an allowance pays for these parameters on every fold. */
export function timesAffordable(
  size: TableSize,
  seconds: number,
  type: ModelTypeName,
  params: Params,
): number {
  const { rows, features, width, problem } = size;
  const folds = autoFolds(rows, features);
  const scoredRows = Math.ceil(rows / folds);
  const shape = {
    trainRows: rows - scoredRows,
    scoredRows,
    refitRows: rows,
    features,
    oneHotColumns: width,
    folds,
    problem,
  };
  const cost = folds * costAlone({ type, params }, shape);
  return (1e9 * seconds * scaleOf(size)) / cost;
}

/** Fewer rounds get larger steps. A small table gets a long fit sooner, since early stopping tends to end it. */
export function sizedBoost(
  size: TableSize,
  seconds: number,
  stated: Params = {},
): Sized {
  const { rows, features } = size;
  const { least, worthFrom, most } = LONG_ROUNDS;
  const isSmall = rows < SMALL_ROWS;
  const params = {
    maxBin: isSmall && features > 20 ? 63 : 255,
    validationFraction: isSmall ? 0.3 : rows < USUAL_ROWS ? 0.25 : 0.1,
    ...stated,
  };
  // With so low a rate, the estimate counts on every round.
  const probe = { ...params, nEstimators: least, learningRate: 0.01 };
  const paid = least * timesAffordable(size, seconds, "boost", probe);
  const isLong = paid >= (isSmall ? LEAST_ROUNDS : worthFrom);
  const nEstimators = twoDigits(
    within(isLong ? least : LEAST_ROUNDS, paid, most),
  );
  const slowest = Math.max(0.03, 0.006 * fourthRoot(rows));
  const learningRate = twoDigits(
    Math.min(isLong ? 0.2 : 0.25, slowest * Math.max(1, 1250 / nEstimators)),
  );
  const short = {
    numLeaves: Math.round(within(24, 0.4 * Math.sqrt(rows), 128)),
    minChildSamples: 10,
    earlyStoppingRounds: 15,
    colsampleBytree: twoDigits(Math.min(0.9, Math.sqrt(40 / features))),
  };
  return {
    type: "boost",
    params: { ...(!isLong && short), ...params, nEstimators, learningRate },
  };
}

/** What one network cannot use goes to further ones. */
export function sizedNetwork(
  size: TableSize,
  seconds: number,
  stated: Params = {},
): Sized {
  const probe = { ...stated, nNetworks: 1, maxEpochs: 20 };
  const paid = probe.maxEpochs * timesAffordable(size, seconds, "mlp", probe);
  const maxEpochs = Math.round(within(EPOCHS.least, paid, EPOCHS.most));
  const wanted = size.rows < SMALL_ROWS ? EPOCHS.usual : EPOCHS.most;
  const nNetworks = Math.floor(within(1, paid / wanted, 5));
  return { type: "mlp", params: { ...stated, maxEpochs, nNetworks } };
}

/** Their trees grow with the rows, so it is their size in the model's file that limits them. */
export function sizedForest({ rows }: TableSize, stated: Params = {}): Sized {
  const numTrees = Math.round(within(12, 50_000 / rows, 50));
  const leaves = rows >= SMALL_ROWS && {
    minInstancesPerNode: Math.ceil(rows / 4000),
  };
  return { type: "extraTrees", params: { numTrees, ...leaves, ...stated } };
}
