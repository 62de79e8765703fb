// What `auto` means. A long fit, which stops early and may take as many rounds as it needs, gets random
// trees and small steps. A short one gets the usual defaults of boosting libraries.
import {
  limits,
  monotoneDirections,
  type BoostLoss,
  type ParamsOf,
  type Problem,
} from "@gridfold/spec";
import type { TrainingSet } from "../features/training.js";
import { within } from "../numeric/within.js";

export type BoostParams = ParamsOf<"boost">;

/** How one round's trees are grown. */
export interface TreeStyle {
  growPolicy: Exclude<BoostParams["growPolicy"], "auto">;
  numLeaves: number;
  maxDepth: number;
  randomThresholds: boolean;
  colsampleBynode: number;
}

type Stated =
  | "alpha"
  | "huberDelta"
  | "tweedieVariancePower"
  | "minChildWeight"
  | "minSplitGain"
  | "regAlpha"
  | "regLambda";

/** A fit's parameters, with nothing left open. */
export interface Choices extends Pick<BoostParams, Stated> {
  loss: BoostLoss;
  /** Rounds take these in turn. */
  styles: TreeStyle[];
  learningRate: number;
  minChildSamples: number;
  subsample: number;
  colsampleBytree: number;
  maxBin: number;
  validationFraction: number;
  heldOutParts: number;
  /** How many rounds may follow the best one before it is final. */
  patience(best: number): number;
}

export interface Settings extends Choices {
  /** Whether a row of weight 3 is three rows. Otherwise weights have the mean 1, and a row is one row. */
  repeatsRows: boolean;
  /** By feature: 1 if predictions must rise with it, -1 if they must fall, or else 0. */
  directions: number[];
}

/** What the defaults follow from. */
export interface TableSize {
  rows: number;
  features: number;
  problem: Problem;
}

const LOSSES = {
  regression: "squared",
  binary: "logistic",
  multiclass: "softmax",
} as const;
const MOST_ROUNDS = 3000;
const LEAST_LONG_ROUNDS = 500;
const TAIL_ROWS = 2;
const MOST_AUTO_LEAVES = 128;

/** So many counts, each rounded, still leave room in a sum of 32 bits. */
const MOST_REPEATED_ROWS = 2 ** 27;

function or<Value>(given: Value | "auto", chosen: Value): Value {
  return given === "auto" ? chosen : given;
}

export function roundLimit(
  { nEstimators, earlyStopping }: BoostParams,
  { outputs }: Problem,
): number {
  const affordable = Math.floor(limits.modelNodes / MOST_AUTO_LEAVES / outputs);
  return or(
    nEstimators,
    earlyStopping ? Math.min(MOST_ROUNDS, affordable) : 100,
  );
}

export function isLong(params: BoostParams): boolean {
  return (
    params.earlyStopping &&
    or(params.nEstimators, MOST_ROUNDS) >= LEAST_LONG_ROUNDS
  );
}

/** A leaf's quantile means little unless some of its rows lie beyond it. */
function leastRows(
  { objective, alpha }: BoostParams,
  { kind }: Problem,
): number {
  if (objective === "quantile") {
    return Math.ceil(TAIL_ROWS / Math.min(alpha, 1 - alpha) - 1e-9);
  }
  return kind === "regression" ? 2 : 4;
}

/** Trees that are grown in different ways make different mistakes, so by default two ways take turns. */
function stylesOf(
  params: BoostParams,
  { rows, problem }: TableSize,
): TreeStyle[] {
  const { growPolicy, extraTrees, numLeaves, maxDepth, colsampleBynode } =
    params;
  const rowsPerTree = rows / Math.max(1, problem.outputs / 2);
  const usual = isLong(params)
    ? Math.round(within(12, 0.6 * Math.sqrt(rowsPerTree), MOST_AUTO_LEAVES))
    : 31;
  const leaves = or(
    numLeaves,
    maxDepth === "auto" ? usual : Math.min(2 ** maxDepth, limits.leaves),
  );
  const levels = 32 - Math.clz32(leaves - 1);
  const mixes = isLong(params) && growPolicy === "auto";
  return [0, 1, 2, 3].map((turn) => {
    const policy = or(
      growPolicy,
      mixes && turn % 2 === 1 ? "symmetric" : "lossguide",
    );
    const isSymmetric = policy === "symmetric";
    return {
      growPolicy: policy,
      numLeaves: isSymmetric && numLeaves === "auto" ? 2 ** levels : leaves,
      maxDepth: or(maxDepth, isSymmetric ? levels : limits.depth),
      randomThresholds: or(extraTrees, mixes && turn < 3),
      colsampleBynode,
    };
  });
}

export function choose(params: BoostParams, size: TableSize): Choices {
  const { rows, features, problem } = size;
  const {
    earlyStoppingRounds,
    alpha,
    huberDelta,
    tweedieVariancePower,
    minChildWeight,
    minSplitGain,
    regAlpha,
    regLambda,
  } = params;
  const auto = <Value>(long: Value, short: Value) =>
    isLong(params) ? long : short;
  const isRegression = problem.kind === "regression";
  // Square roots have the same bits everywhere, which other powers do not.
  const rate = within(0.03, 0.006 * Math.sqrt(Math.sqrt(rows)), 0.2);
  const validationFraction = or(
    params.validationFraction,
    rows < 20_000 ? 0.2 : 0.1,
  );
  const wantedParts = Math.ceil(2500 / (validationFraction * rows));
  return {
    alpha,
    huberDelta,
    tweedieVariancePower,
    minChildWeight,
    minSplitGain,
    regAlpha,
    regLambda,
    loss: or(params.objective, LOSSES[problem.kind]),
    styles: stylesOf(params, size),
    learningRate: or(params.learningRate, auto(rate, 0.1)),
    minChildSamples: or(
      params.minChildSamples,
      auto(Math.min(leastRows(params, problem), Math.ceil(rows / 8)), 20),
    ),
    subsample: or(params.subsample, auto(0.9, 1)),
    colsampleBytree: or(
      params.colsampleBytree,
      auto(Math.min(1, Math.sqrt(40 / features)), 1),
    ),
    maxBin: or(
      params.maxBin,
      auto(isRegression && rows * features < 2e6 ? 763 : 255, 255),
    ),
    validationFraction,
    heldOutParts: Math.min(
      wantedParts,
      problem.outputs > 6 ? 3 : 5,
      Math.floor(1 / validationFraction),
    ),
    patience: (best) => or(earlyStoppingRounds, 40 + 0.25 * best),
  };
}

/** The number of rows that the weights stand for, if they can stand for repeated ones. */
function countRepeats(
  { earlyStopping, subsample }: BoostParams,
  { fitWeights }: TrainingSet,
): number | undefined {
  // A row is drawn or held out whole, so then it is one row whatever it weighs.
  if (
    earlyStopping ||
    or(subsample, 1) < 1 ||
    !fitWeights?.every(Number.isInteger)
  ) {
    return undefined;
  }
  const total = fitWeights.reduce((sum, weight) => sum + weight, 0);
  return total <= MOST_REPEATED_ROWS ? total : undefined;
}

export function settingsOf(
  params: BoostParams,
  training: TrainingSet,
): Settings {
  const { rows, encodings, problem } = training;
  const repeats = countRepeats(params, training);
  return {
    ...choose(params, {
      rows: repeats ?? rows.length,
      features: encodings.length,
      problem,
    }),
    repeatsRows: repeats !== undefined,
    directions: monotoneDirections(params.monotoneConstraints, encodings),
  };
}

/** For a short, coarse run that finds the larger effects. */
export function pilotSettings(settings: Settings): Settings {
  const style = {
    growPolicy: "lossguide",
    numLeaves: 8,
    maxDepth: 8,
    randomThresholds: false,
    colsampleBynode: 1,
  } as const;
  return {
    ...settings,
    styles: [style],
    learningRate: 0.2,
    subsample: 1,
    colsampleBytree: 1,
    minChildSamples: 20,
  };
}
