// A link turns scores into what is predicted: a sigmoid, an exponential, a softmax. Between one row and one
// reference it can be replaced by the straight line through both. Contributions to the scores, times that
// line's slopes, then add up to the change in the prediction.
import { softmaxRows } from "../numeric/sigmoid.js";

/** Values for some rows and for the references, each with the same number of outputs. */
export interface Ends {
  rows: Float64Array;
  references: Float64Array;
  outputs: number;
}

export interface Link {
  /** It leaves `values` as they are. */
  apply(values: Float64Array, outputs: number): Float64Array;
  /**
   * `slopes` has rows × references × outputs: what a unit of each output adds to the explained number.
   * This turns them, in place, into the slopes of what enters the link.
   */
  pullBack(slopes: Float64Array, before: Ends, after: Ends): void;
}

/** Closer than this, rounding would decide the slope between two values. */
const NEAREST = 1e-11;
const NUDGE = 1e-8;

/** A link that treats each value alone. `change` may work in place. */
export function eachValue(
  change: (values: Float64Array) => Float64Array,
): Link {
  const apply = (values: Float64Array) => change(values.slice());
  const sizeOf = (value: number) => Math.max(1, Math.abs(value));
  const nudged = (values: Float64Array, by: number) =>
    apply(values.map((value) => value + by * sizeOf(value)));
  return {
    apply,
    pullBack(slopes, { rows, references, outputs }, after) {
      const [below, above] = [nudged(rows, -NUDGE), nudged(rows, NUDGE)];
      for (let start = 0, pair = 0; start < rows.length; start += outputs) {
        for (let other = 0; other < references.length; other++) {
          const own = start + (other % outputs);
          const [run, size] = [
            rows[own] - references[other],
            sizeOf(rows[own]),
          ];
          slopes[pair++] *=
            Math.abs(run) > NEAREST * size
              ? (after.rows[own] - after.references[other]) / run
              : (above[own] - below[own]) / (2 * NUDGE * size);
        }
      }
    },
  };
}

function logSoftmax(scores: Float64Array): Float64Array {
  const most = Math.max(...scores);
  const sum = scores.reduce((all, score) => all + Math.exp(score - most), 0);
  return scores.map((score) => score - most - Math.log(sum));
}

/** The slope of the exponential between two logarithms. */
function logarithmicMean(first: number, second: number): number {
  const gap = Math.abs(first - second);
  const highest = Math.exp(Math.max(first, second));
  return gap === 0 ? highest : (highest * -Math.expm1(-gap)) / gap;
}

/**
 * With L the logarithmic means of the two ends' probabilities, the change in class k's probability is exactly
 * L[k] times the change in its score less the L-weighted mean change in all scores.
 */
export const softmax: Link = {
  apply: (values, outputs) => softmaxRows(values.slice(), outputs),
  pullBack(slopes, { rows, references, outputs }) {
    const logarithmsOf = (scores: Float64Array) =>
      Array.from({ length: scores.length / outputs }, (_, row) =>
        logSoftmax(scores.subarray(row * outputs, (row + 1) * outputs)),
      );
    const others = logarithmsOf(references);
    const means = new Float64Array(outputs);
    let start = 0;
    for (const own of logarithmsOf(rows)) {
      for (const other of others) {
        let total = 0;
        let weighted = 0;
        for (let output = 0; output < outputs; output++) {
          means[output] = logarithmicMean(own[output], other[output]);
          total += means[output];
          weighted += means[output] * slopes[start + output];
        }
        for (let output = 0; output < outputs; output++, start++) {
          slopes[start] = means[output] * (slopes[start] - weighted / total);
        }
      }
    }
  },
};

/** What comes out of some links in turn, and a function that takes slopes back through them all. */
export function followLinks(links: Link[], scores: Ends) {
  const { outputs } = scores;
  const stages = [scores];
  for (const link of links) {
    const { rows, references } = stages[stages.length - 1];
    stages.push({
      rows: link.apply(rows, outputs),
      references: link.apply(references, outputs),
      outputs,
    });
  }
  return {
    result: stages[links.length],
    pullBack: (slopes: Float64Array): Float64Array => {
      for (let at = links.length - 1; at >= 0; at--) {
        links[at].pullBack(slopes, stages[at], stages[at + 1]);
      }
      return slopes;
    },
  };
}
