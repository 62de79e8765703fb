import type { Schedule } from "@gridfold/learn";
import {
  counted,
  withDefaults,
  type Candidate,
  type ExperimentConfig,
  type FoldSize,
} from "@gridfold/spec";

/** Ten minutes, in the rough nanoseconds of a cost. */
const LONG_TASK = 600e9;

/** What a reader of the results should know about how they came about. */
export function planWarnings(
  { validation }: ExperimentConfig,
  candidates: Candidate[],
  folds: FoldSize[],
  { scoreTasks }: Schedule,
): string[] {
  const warnings: string[] = [];
  if (validation.folds !== undefined && validation.folds !== folds.length) {
    warnings.push(
      `validation.folds is ${validation.folds}, but method ${validation.method} makes ${counted(folds.length, "fold")}.`,
    );
  }

  const hasPastKernel = candidates.some(
    ({ type, params }) =>
      type === "kernel" && withDefaults(type, params).history === "past",
  );
  if (
    hasPastKernel &&
    validation.method !== "time" &&
    candidates.some(({ type }) => type !== "kernel")
  ) {
    warnings.push(
      "Kernels with `history: past` use only readings earlier than the one they predict, but the " +
        "regressors beside them train on later readings too. For an even comparison, use " +
        "`validation: {method: time}` or `history: all`.",
    );
  }

  const isSampled = folds.some((fold) => fold.scoredRows < fold.validationRows);
  if (isSampled) {
    const rows = counted(validation.sampleRows ?? 0, "row");
    warnings.push(
      `Each score is of a seeded sample of at most ${rows}, the same for every candidate.`,
    );
  } else if (
    scoreTasks.some(
      (task) =>
        task.cost > LONG_TASK &&
        candidates[task.candidates[0] ?? 0]?.type === "kernel",
    )
  ) {
    warnings.push(
      "A kernel weighs every reading for every scored row, which will take long here. " +
        "`validation: {sampleRows: 5000}` scores a sample instead.",
    );
  }
  return warnings;
}
