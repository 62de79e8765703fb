import { softmaxRows } from "../numeric/sigmoid.js";
import type { Outcome } from "../problem/outcome.js";
import { LEAST_CHANCE } from "../problem/sharpen.js";

/** Before any row is seen, the sharpness is taken to be 1, give or take this. */
const PRIOR_DEVIATION = 0.15;
const NEWTON_STEPS = 5;
const BOUNDS = { least: 0.25, most: 4 };

/** The `sharpness` that gives these of an outcome's rows the least log loss, drawn towards 1 where they are few. */
export function chooseSharpness(
  { problem, actual, predicted, weights }: Outcome,
  rows: Uint32Array,
): number {
  const { outputs, classes } = problem;
  const count = classes.length;
  const logs = Float64Array.from({ length: rows.length * count }, (_, at) => {
    const [row, label] = [rows[Math.floor(at / count)], at % count];
    const chance =
      outputs > 1
        ? predicted[row * outputs + label]
        : Math.abs(1 - label - predicted[row]);
    return Math.log(Math.max(chance, LEAST_CHANCE));
  });
  const meanWeight = weights
    ? rows.reduce((sum, row) => sum + weights[row], 0) / rows.length
    : 1;
  let sharpness = 1;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const chances = softmaxRows(
      logs.map((each) => sharpness * each),
      count,
    );
    let curvature = 1 / PRIOR_DEVIATION ** 2;
    let slope = (sharpness - 1) * curvature;
    for (let at = 0; at < rows.length; at++) {
      let [mean, square] = [0, 0];
      for (let cell = at * count; cell < (at + 1) * count; cell++) {
        mean += chances[cell] * logs[cell];
        square += chances[cell] * logs[cell] * logs[cell];
      }
      const weight = weights ? weights[rows[at]] / meanWeight : 1;
      slope += weight * (mean - logs[at * count + actual[rows[at]]]);
      curvature += weight * (square - mean * mean);
    }
    // A full step from too sharp a start can overshoot.
    const next = Math.max(sharpness - slope / curvature, 0.7 * sharpness);
    sharpness = Math.min(BOUNDS.most, Math.max(BOUNDS.least, next));
  }
  return sharpness;
}
