import { traitsOf, type Candidate } from "@gridfold/spec";
import { TrainingSet } from "../features/training.js";
import { hash, Purpose, sampleIndices, seedKey } from "../numeric/random.js";
import { joinAll, pick } from "../numeric/statistics.js";
import { FitFailure } from "../problem/fit-failure.js";
import { fitModel } from "../study/fit-model.js";
import { predictStudyRows } from "../study/predict.js";
import type { Study } from "../study/study.js";

/** With so many, a 90% interval's true coverage has a standard deviation of 2%. */
const WANTED_ROWS = 200;
/** With so many, it has one of 0.2%. */
const MOST_ROWS = 20_000;
/** A fit that is made only for its errors learns from no more. Its errors are then somewhat too large. */
const MOST_TRAINING_ROWS = 200_000;

/** Predictions for some of a study's rows, by fits that never saw them. */
export interface HeldOut {
  rows: Uint32Array;
  predicted: Float64Array;
}

export function pickRows(
  { rows, predicted }: HeldOut,
  places: Uint32Array,
): HeldOut {
  return {
    rows: places.map((place) => rows[place]),
    predicted: pick(predicted, places),
  };
}

function samplePlaces({ settings }: Study, count: number): Uint32Array {
  const key = hash(seedKey(settings.seed, Purpose.intervals), 0);
  return sampleIndices(count, MOST_ROWS, key);
}

function predictFold(study: Study, winner: Candidate, fold: number): HeldOut {
  const { partition, split } = study.foldAt(fold);
  const { reads } = traitsOf(winner.type);
  const share = MOST_TRAINING_ROWS / partition.countRows(split.train);
  // A kernel's fit costs next to nothing, and its errors depend on how dense its readings are.
  const isThinned = share < 1 && reads === "features";
  const training = new TrainingSet(study, split.train, {
    kept: true,
    reads,
    source: isThinned ? partition.subset(share) : partition,
  });
  const all = partition.scoredRowsOf(split.scored);
  const rows = samplePlaces(study, all.length).map((place) => all[place]);
  const model = fitModel(training, winner);
  return { rows, predicted: predictStudyRows(study, model, rows) };
}

/**
 * Up to `MOST_ROWS` held-out predictions with finite errors. If the `known` ones are too few, the winner is fitted
 * on folds again until they are not: the last first, since among time folds that one is most like the final fit.
 */
export function gatherHeldOut(
  study: Study,
  winner: Candidate,
  known: HeldOut | undefined,
): HeldOut {
  const parts = known ? [known] : [];
  const count = () => parts.reduce((sum, { rows }) => sum + rows.length, 0);
  // An ensemble has no fit of its own, and `known` has all its folds already.
  let fold = traitsOf(winner.type).combinesWinners
    ? 0
    : study.partition.layout.folds.length;
  while (fold-- > 0 && count() < WANTED_ROWS) {
    try {
      parts.push(predictFold(study, winner, fold));
    } catch (error) {
      // A search by halving may never have tried the winner at its full size on this fold.
      if (!(error instanceof FitFailure)) throw error;
    }
  }
  const places = samplePlaces(study, count());
  const rows = new Uint32Array(count());
  parts.reduce((start, part) => {
    rows.set(part.rows, start);
    return start + part.rows.length;
  }, 0);
  const predicted = joinAll(parts.map((part) => part.predicted));
  return pickRows(
    { rows, predicted },
    places.filter((at) =>
      Number.isFinite(study.target[rows[at]] - predicted[at]),
    ),
  );
}

/** `actual - predicted` */
export function errorsOf(
  { target }: Study,
  { rows, predicted }: HeldOut,
): Float64Array {
  return predicted.map((prediction, at) => target[rows[at]] - prediction);
}
