import type { Explanation, Shape } from "@gridfold/spec";
import type { Encoding, Inputs } from "../features/encoding.js";
import type { Reads, TrainingSet } from "../study/study.js";
import type { GrownTree } from "../trees/grower.js";

export type { Shape };

/**
 * All that the rest of Gridfold knows about a kind of model. A fitted `State` holds only JSON
 * values and typed arrays, which is how model-file.ts saves and loads every type.
 */
export interface ModelType<Params, State> {
  reads: Reads;

  /** The parameter that counts its trees, which `halving` may cut down. */
  treeCount?: string;

  /** Adjusts the other parameters, so that a fit with this share of the trees foretells the full one. */
  shorten?: (params: Params, share: number) => Params;

  /** Replaces the defaults that depend on the task, or on other parameters. */
  resolve?: (params: Params, classifies: boolean) => Params;

  /** Candidates with the same key are all read off one fit. */
  fitKey(params: Params): string;

  /** Whether the folds share work too, so that one task should take them all. */
  sharesAcrossFolds: boolean;

  /** Roughly the nanoseconds that one shared fit takes on one fold, scoring included. */
  cost(group: Params[], shape: Shape): number;

  /** Roughly the bytes that one shared fit needs, besides its rows' numbers and targets. */
  memory(group: Params[], shape: Shape): number;

  /** For a type whose trees do not depend on each other, so that several workers can grow them. */
  independentTrees?: {
    extent(group: Params[]): { trees: number; depth: number };
    grow(
      training: TrainingSet,
      group: Params[],
      from: number,
      to: number,
    ): GrownTree[];
  };

  /** Throws a `Refusal` when data of this shape is beyond the type's limits. */
  checkShape(shape: Shape): void;

  /**
   * Calls `emit` once for each candidate, in any order, with bit for bit what `fit` and
   * `predict` would give. The candidates may have different fit keys.
   */
  predictEach(
    training: TrainingSet,
    candidates: Params[],
    inputs: Inputs,
    emit: (
      candidate: number,
      predictions: Float64Array,
      rowsWithoutHistory?: number,
      unconverged?: true,
    ) => void,
  ): void;

  fit(training: TrainingSet, params: Params): State;
  /** For a classification, the probability of the second class. A `linear` score can be beyond 0 and 1. */
  predict(state: State, inputs: Inputs): Float64Array;
  /** For a type whose solver can give up before it reaches the minimum. */
  isUnconverged?(state: State): boolean;
  explain(state: State, encodings: Encoding[]): Explanation;
}
