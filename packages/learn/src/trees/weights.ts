import { Refusal } from "@gridfold/spec";
import type { TrainingSet } from "../features/training.js";
import { remembered } from "../numeric/remembered.js";

/** Row weights as trees count them: a row of weight 3 is three rows, and no row is less than one. */
export interface RowWeights {
  values: Float64Array;
  lightest: number;
  /** A power of two that is no less than their sum. */
  bound: number;
  /** Whether they are whole numbers, and few enough that the rows could have been repeated instead. */
  areCounts: boolean;
}

/** More rows than fit in the arena. */
const MOST_REPEATED_ROWS = 2 ** 27;

/** Of rows × total weight / lightest weight. Up to this, sums keep the lightest weight to about four digits. */
export const MOST_SPREAD = 1e26;

/** No parameter can tell heavier rows apart, and their gains could overflow. */
const MOST_LIGHTEST = 2 ** 64;

/** The least power of two that is no less than a positive `value`. */
export function powerAbove(value: number): number {
  let power = 1;
  while (power < value) power *= 2;
  while (power / 2 >= value) power /= 2;
  return power;
}

/** The total is a little high, and in exchange does not depend on the order of the rows. */
function measure(weights: Float64Array) {
  let lightest = Infinity;
  let heaviest = 0;
  for (let row = 0; row < weights.length; row++) {
    if (weights[row] < lightest) lightest = weights[row];
    if (weights[row] > heaviest) heaviest = weights[row];
  }
  let parts = 0;
  for (let row = 0; row < weights.length; row++) {
    parts += Math.ceil((weights[row] / heaviest) * 2 ** 25);
  }
  const totalInLightest = (parts / 2 ** 25) * (heaviest / lightest);
  return { lightest, heaviest, totalInLightest };
}

function checkWeights(weights: Float64Array): void {
  const { lightest, heaviest, totalInLightest } = measure(weights);
  if (totalInLightest * weights.length <= MOST_SPREAD) return;
  throw new Refusal(
    `Beside the weight ${heaviest}, trees cannot count a weight as small as ${lightest}. ` +
      "Set the smallest weights to 0, or leave their rows out with `where`.",
  );
}

/** Undefined if every row then counts once. */
export function countWeights(given: Float64Array): RowWeights | undefined {
  checkWeights(given);
  const { lightest: least, totalInLightest } = measure(given);
  const lightest = Math.min(Math.max(least, 1), MOST_LIGHTEST);
  const values =
    lightest === least
      ? given
      : given.map((weight) => {
          // 0.3 / 0.1 is three rows, though the division falls just short.
          const scaled = (weight / least) * lightest;
          const whole = Math.round(scaled);
          return Math.abs(scaled - whole) <= 1e-15 * scaled ? whole : scaled;
        });
  if (values.every((weight) => weight === 1)) return undefined;
  const bound = powerAbove(totalInLightest * lightest);
  const areCounts =
    bound <= MOST_REPEATED_ROWS && values.every(Number.isInteger);
  return { values, lightest, bound, areCounts };
}

const ofTraining = remembered(({ fitWeights }: TrainingSet) => ({
  weights: fitWeights && countWeights(fitWeights),
}));

export function weightsOf(training: TrainingSet): RowWeights | undefined {
  return ofTraining(training).weights;
}

/** How many times each row is repeated, if that is what the weights amount to. */
export function copiesOf(
  weights: RowWeights | undefined,
): Float64Array | undefined {
  return weights?.areCounts ? weights.values : undefined;
}

/** Without weights, the number of rows. */
export function weighRows(
  rows: Uint32Array,
  weights: Float64Array | undefined,
): number {
  return weights
    ? rows.reduce((sum, row) => sum + weights[row], 0)
    : rows.length;
}
