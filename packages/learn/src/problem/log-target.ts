/** How a prediction of the target's logarithm becomes one of the target. */
export interface LogTarget {
  /** The mean of a skewed target is above the exponential of its mean logarithm. */
  factor: number;
  /** The highest logarithm that is believed. Far from its rows, a linear model's would grow without end. */
  most: number;
}

/** `factor * exp(min(logarithm, most))`, in place. */
export function fromLogarithms(
  logarithms: Float64Array,
  { factor, most }: LogTarget,
): Float64Array {
  for (let row = 0; row < logarithms.length; row++) {
    logarithms[row] = factor * Math.exp(Math.min(logarithms[row], most));
  }
  return logarithms;
}
