import { sigmoid, softmaxRows } from "../numeric/sigmoid.js";

/** No class is ruled out, since one mistake of a model that is sure would cost without end. */
export const LEAST_CHANCE = 1e-7;

/**
 * Temperature scaling: multiplies the log-odds by `sharpness`. Above 1 makes the probabilities surer, and
 * below 1 less so. Their order stays. It works in place, on rows × outputs.
 */
export function sharpen(
  probabilities: Float64Array,
  outputs: number,
  sharpness: number,
): Float64Array {
  const logOf = (chance: number) => Math.log(Math.max(chance, LEAST_CHANCE));
  for (let at = 0; at < probabilities.length; at++) {
    const chance = probabilities[at];
    probabilities[at] =
      outputs === 1
        ? sigmoid(sharpness * (logOf(chance) - logOf(1 - chance)))
        : sharpness * logOf(chance);
  }
  return outputs === 1 ? probabilities : softmaxRows(probabilities, outputs);
}
