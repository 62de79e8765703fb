/** Newton's method ends when a step promises less than this. Separable classes end by it too. */
export const LEAST_FALL = 1e-13;

/** A fit that is cut short with less than this still to gain is not worth a warning. */
export const NEAR_ENOUGH = 1e-8;

/** Keeps a step finite where every probability has rounded to 0 or 1. */
export const LEAST_CURVATURE = 1e-14;

const MOST_HALVINGS = 30;

/** Halves a step until it gives some of the fall that it promised. What it finds is the last that it tried. */
export function searchLine(
  from: Float64Array,
  aimed: Float64Array,
  { objective, promised }: { objective: number; promised: number },
  objectiveAt: (weights: Float64Array) => number,
): { weights: Float64Array; length: number } | undefined {
  for (let halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
    const length = 2 ** -halvings;
    const weights =
      halvings === 0
        ? aimed
        : from.map((weight, j) => weight + length * (aimed[j] - weight));
    if (objectiveAt(weights) <= objective - 1e-4 * length * promised) {
      return { weights, length };
    }
  }
  return undefined;
}
