// This package does no I/O, so whoever can reach trainers gives it the way to them.
import {
  nameTrainers,
  Refusal,
  type Params,
  type PinnedTrainer,
  type TrainerRef,
} from "@gridfold/spec";
import type { Inputs } from "../features/encoding.js";
import type { TrainingSet } from "../features/training.js";

export interface TrainerFit {
  /** What the trainer saved. It may be a pickle, so only a trainer ever reads it. */
  model: Uint8Array;
  importances?: number[];
}

/** Each call returns when the trainer has answered, and throws a `FitFailure` if the trainer is at fault. */
export interface Trainers {
  fit(
    trainer: PinnedTrainer,
    training: TrainingSet,
    params: Params,
  ): TrainerFit;
  /** Rows × outputs. `classes` is their number. */
  predict(
    fitted: TrainerFit & { trainer: TrainerRef; classes: number },
    inputs: Inputs,
  ): Float64Array;
  /** Both at once, for a model that is not kept. */
  fitAndPredict(
    trainer: PinnedTrainer,
    training: TrainingSet,
    params: Params,
    inputs: Inputs,
  ): { predictions: Float64Array; fitMs: number };
}

let current: Trainers | undefined;

/** Does synchronous `work`, in which custom models reach these trainers. */
export function useTrainers<Result>(
  trainers: Trainers | undefined,
  work: () => Result,
): Result {
  const before = current;
  current = trainers;
  try {
    return work();
  } finally {
    current = before;
  }
}

export function canReachTrainers(): boolean {
  return current !== undefined;
}

export function reachTrainer(trainer: TrainerRef): Trainers {
  if (current) return current;
  throw new Refusal(
    `This model needs ${nameTrainers([trainer])}, which only a worker runs. ` +
      "Predict through the API, with `gridfold predict`, or in Python.",
  );
}
