import type {
  Explanation,
  ForecastRequest,
  NamedColumn,
  ParamValue,
  Problem,
  Shape,
} from "@gridfold/spec";
import type { Encoding, Inputs } from "../features/encoding.js";
import type { TrainingSet } from "../features/training.js";
import type { GrownTree } from "../trees/grower.js";
import type { FitContext } from "../trees/shared-fit.js";
import type { KernelParams } from "../kernel/exponents.js";
import type { Readings } from "../kernel/readings.js";

export type { Shape };

/** For a parameter: the values that a config states, or the two ends of its range. Empty if it states none. */
export type EntryChoices = (key: string) => ParamValue[];

export interface EntryNotes {
  /** The least target that the parameters allow, and which of them needs that. */
  targets?: { least: number; neededBy: string };
  /** It follows the entry's name. */
  warning?: string;
}

/** What a fit has to say beside its predictions. */
export interface FitNotes {
  rowsWithoutHistory?: number;
  unconverged?: true | undefined;
  /** The message of the `FitFailure` that `fit` would throw. There are then no predictions. */
  failure?: string;
  /** How long the fit took, for a type whose cost cannot be estimated. */
  fitMs?: number;
}

/**
 * With its `Traits`, all that the rest of Gridfold knows about a kind of model. A fitted `State` holds only JSON
 * values and typed arrays, which is how model-file.ts saves and loads every type.
 */
export interface ModelType<Params, State> {
  /** The form of its state, if it has one that ONNX can hold. */
  exportsAs?: "coefficients" | "trees" | "boosted" | "network" | "members";
  /** Whether its state gives log-odds, which must be turned into probabilities. */
  givesLogOdds?(state: State): boolean;
  /** Whether it adds up squares of the features and the target, which can overflow. */
  squaresValues?: true;
  /** Whether each category becomes a column, so that many are costly. */
  usesOneHot?: true;
  /** The most that rows × total weight / lightest weight may be. */
  mostWeightSpread?: number;
  /** Whether it keeps or memorises its training rows, so that its score on them says nothing. */
  keepsRows?: true;
  /** For a type that can keep to the training rows that precede the one it predicts: whether it does. */
  readsOnlyPast?(params: Params): boolean;
  /** What to change in its parameters if it overfits, or if its solver gives up. */
  advice?: { overfit?: string; unconverged?: string };

  /** The parameter that counts its trees, which `halving` may cut down. */
  treeCount?: string;

  /** Adjusts the other parameters, so that a fit with this share of the trees foretells the full one. */
  shorten?: (params: Params, share: number) => Params;

  /** Replaces the defaults that depend on the task, or on other parameters. */
  resolve?: (params: Params, problem: Problem) => Params;

  /** Candidates with the same key are all read off one fit. Without it, each has its own. */
  fitKey?(params: Params): string;

  /** Whether the folds share work too, so that one task should take them all. */
  sharesAcrossFolds?: boolean;

  /** For a type whose cost is a guess: the most that its fits may cost in one task, if not the usual. */
  batchCost?(fits: number, costOfOne: number): number;

  /** Roughly the nanoseconds that one shared fit takes on one fold, scoring included. */
  cost(group: Params[], shape: Shape): number;

  /** Roughly the bytes that one shared fit needs, besides its rows' numbers and targets. */
  memory(group: Params[], shape: Shape): number;

  /** For a type whose trees do not depend on each other, so that several workers can grow them. */
  independentTrees?: {
    /** How many trees there are, and roughly the bytes of one as it is grown. */
    extent(group: Params[], shape: Shape): { trees: number; bytes: number };
    grow(
      training: TrainingSet,
      group: Params[],
      context: FitContext,
      from: number,
      to: number,
    ): GrownTree[];
  };

  /** Throws a `Refusal` when data of this shape is beyond the type's limits. */
  checkShape?(shape: Shape): void;
  /**
   * Throws a `Refusal`, whose field is a parameter's name, if an entry's parameters do not suit each other or
   * the data.
   */
  checkEntry?(
    entry: EntryChoices,
    features: NamedColumn[],
    problem: Problem,
  ): EntryNotes | undefined;
  /** Throws the `Refusal` that a fit to these targets of a regression would. */
  checkTargets?: (targets: Float64Array) => void;

  /**
   * Calls `emit` once for each candidate, in any order, with bit for bit what `fit` and
   * `predict` would give. The candidates may have different fit keys. Without it, they are
   * fitted one by one.
   */
  predictEach?(
    training: TrainingSet,
    candidates: Params[],
    inputs: Inputs,
    emit: (
      candidate: number,
      predictions: Float64Array,
      notes?: FitNotes,
    ) => void,
    context: FitContext,
  ): void;

  fit(training: TrainingSet, params: Params, context: FitContext): State;
  /** Rows × the problem's outputs. A `linear` score of two classes can be beyond 0 and 1. */
  predict(state: State, inputs: Inputs): Float64Array;
  /** For a type whose solver can give up before it reaches the minimum. */
  isUnconverged?(state: State): boolean;
  explain(state: State, encodings: Encoding[]): Explanation;
  /** Whether a state from a file, which may hold anything, is safe to predict with. */
  isSound(state: unknown, encodings: Encoding[], problem: Problem): boolean;
  /** For a type that forecasts straight from the readings, with no fit for each cutoff. */
  forecast?(
    readings: Readings,
    params: Params,
    request: ForecastRequest,
  ): {
    estimates: { value: number; effectiveReadings: number }[];
    /** How far in place and time it looks. */
    widths: KernelParams;
  };
}
