import type { MetricName } from "@gridfold/spec";
import { Purpose, sampleIndices, seedKey } from "../numeric/random.js";
import type { Outcome } from "../problem/outcome.js";
import { sharpen } from "../problem/sharpen.js";
import type { Study } from "../study/study.js";
import type { OutOfFold } from "./out-of-fold.js";
import { chooseSharpness } from "./sharpness.js";
import { blend, chooseWeights, contestOf } from "./weights.js";

/** More rows would hardly change the weights. */
const MOST_ROWS = 30_000;

/** With more folds than this, neighbours are left out together. */
const MOST_PARTS = 5;

/** How members' predictions become the ensemble's. */
export interface Mix {
  weights: number[];
  sharpness?: number;
}

export function applyMix(
  { weights, sharpness }: Mix,
  lists: Float64Array[],
  outputs: number,
): Float64Array {
  const mean = blend(lists, weights);
  return sharpness === undefined ? mean : sharpen(mean, outputs, sharpness);
}

/** Where the parts start that are left out in turn, and last where they end. A single fold is halved. */
function partStarts({ starts }: OutOfFold, study: Study): number[] {
  const folds = study.partition.layout.folds.length;
  if (folds === 1) return [0, Math.ceil(starts[1] / 2), starts[1]];
  const parts = Math.min(folds, MOST_PARTS);
  return Array.from(
    { length: parts + 1 },
    (_, part) => starts[Math.round((part * folds) / parts)],
  );
}

/**
 * The mix that suits all the out-of-fold rows, and those rows as the ensemble predicts them. Each row's
 * weights are chosen without it, or the ensemble's score would flatter it.
 */
export function weigh(
  study: Study,
  outOfFold: OutOfFold,
  { metric, picks }: { metric: MetricName; picks: number },
): { mix: Mix; outcome: Outcome } {
  const { problem, settings, table } = study;
  const { rows, outcomes } = outOfFold;
  // A row is in one part, however many repeats have it.
  const starts = partStarts(outOfFold, study);
  const partOfRow = new Uint8Array(table.rowCount);
  starts.slice(1).forEach((end, part) => {
    for (let at = starts[part]; at < end; at++) partOfRow[rows[at]] = part;
  });
  const key = seedKey(settings.seed, Purpose.ensemble);
  const sample = sampleIndices(rows.length, MOST_ROWS, key);
  const weightsOn = (some: Uint32Array) =>
    chooseWeights(contestOf(outcomes, metric, some), picks);
  const without = starts
    .slice(1)
    .map((_, part) =>
      weightsOn(sample.filter((at) => partOfRow[rows[at]] !== part)),
    );

  const { outputs } = problem;
  const predicted = new Float64Array(rows.length * outputs);
  outcomes.forEach(({ predicted: own }, member) => {
    for (let at = 0; at < rows.length; at++) {
      const weight = without[partOfRow[rows[at]]][member];
      for (let cell = at * outputs; cell < (at + 1) * outputs; cell++) {
        predicted[cell] += weight && weight * own[cell];
      }
    }
  });
  const outcome = { ...outcomes[0], predicted };
  const weights = weightsOn(sample);
  // Balanced classes skew the probabilities on purpose.
  if (problem.kind === "regression" || settings.classWeight) {
    return { mix: { weights }, outcome };
  }
  const sharpness = chooseSharpness(outcome, sample);
  sharpen(predicted, outputs, sharpness);
  return { mix: { weights, sharpness }, outcome };
}
