import type { Problem } from "@gridfold/spec";
import { remembered } from "../numeric/remembered.js";

/** As in Spark, a row is positive when its probability is above a half. */
export const USUAL_THRESHOLD = 0.5;

/** Predictions beside what they should have been. */
export interface Outcome {
  problem: Problem;
  /** Numbers, or the indices of classes. */
  actual: Float64Array;
  /** Rows × outputs. */
  predicted: Float64Array;
  /** Above 0. Absent means 1 for every row. */
  weights?: Float64Array | undefined;
  /** The class that each row is given, if not by the usual threshold. */
  called?: Uint8Array | undefined;
}

/** The index of each row's class. Of equally likely classes, it is the first. */
export function callClasses(
  { outputs }: Problem,
  predicted: Float64Array,
  threshold = USUAL_THRESHOLD,
): Uint8Array {
  const called = new Uint8Array(predicted.length / outputs);
  for (let row = 0, start = 0; row < called.length; row++, start += outputs) {
    let best = 0;
    for (let each = 1; each < outputs; each++) {
      if (predicted[start + each] > predicted[start + best]) best = each;
    }
    called[row] = outputs === 1 ? Number(predicted[row] > threshold) : best;
  }
  return called;
}

export const calledIn = remembered(
  ({ problem, predicted, called }: Outcome) =>
    called ?? callClasses(problem, predicted),
);

/** Least squares can score a row below 0 or above 1, which no probability is. A regression's numbers stay. */
export function withinBounds(
  { kind }: Problem,
  predicted: Float64Array,
): Float64Array {
  return kind === "binary"
    ? predicted.map((score) =>
        Number.isFinite(score) ? Math.min(1, Math.max(0, score)) : score,
      )
    : predicted;
}
