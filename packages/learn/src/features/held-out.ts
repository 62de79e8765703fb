// Early stopping holds out some of a fit's own training rows, in the way that the folds hold out theirs.
import { Refusal, type ParamValue } from "@gridfold/spec";
import { drawUniform, Purpose, seedKey } from "../numeric/random.js";
import type { RowTies, TrainingSet } from "./training.js";

/** Its multiples, less their whole parts, spread evenly from 0 to 1 however few they are. */
const GOLDEN = 0.6180339887498949;

/** Each training row's place from 0 to 1. A class's first row has the place 1, so that no fit lacks the class. */
function placeRows({ targets, problem, data }: TrainingSet): Float64Array {
  const start = drawUniform(seedKey(data.settings.seed, Purpose.heldOut), 0);
  const isClass = problem.kind !== "regression";
  const counts = new Uint32Array(problem.classes.length + 1);
  const places = new Float64Array(targets.length);
  for (let at = 0; at < places.length; at++) {
    const before = counts[isClass ? targets[at] : 0]++;
    const place = start + before * GOLDEN;
    places[at] = before === 0 ? 1 : place - Math.floor(place);
  }
  return places;
}

/** Tied rows share a place: the fraction of the rows that come before them, latest or in a random order. */
function placeTied(
  { rows, data }: TrainingSet,
  { by, indexOfRow }: RowTies,
): Float64Array {
  const counts = new Map<number, number>();
  for (const row of rows) {
    counts.set(indexOfRow[row], (counts.get(indexOfRow[row]) ?? 0) + 1);
  }
  const key = seedKey(data.settings.seed, Purpose.heldOut);
  const order = [...counts.keys()]
    .sort((a, b) => b - a)
    .map((index, rank) => ({
      index,
      draw: by === "time" ? rank : drawUniform(key, rank),
    }))
    .sort((a, b) => a.draw - b.draw);
  const placeOf = new Map<number, number>();
  let before = 0;
  for (const { index } of order) {
    placeOf.set(index, (before + 0.5) / rows.length);
    before += counts.get(index) ?? 0;
  }
  return Float64Array.from(rows, (row) => placeOf.get(indexOfRow[row]) ?? 1);
}

/** Positions among a training set's rows, ascending. */
export interface HeldOut {
  fitted: Uint32Array;
  heldOut: Uint32Array;
}

function divide(places: Float64Array, from: number, to: number): HeldOut {
  const fitted = new Uint32Array(places.length);
  const heldOut = new Uint32Array(places.length);
  let held = 0;
  for (let at = 0; at < places.length; at++) {
    if (places[at] >= from && places[at] < to) heldOut[held++] = at;
    else fitted[at - held] = at;
  }
  return {
    fitted: fitted.subarray(0, places.length - held),
    heldOut: heldOut.slice(0, held),
  };
}

/**
 * Up to `parts` ways to hold out about this fraction of the training rows, none twice. Groups stay
 * whole, classes keep their proportions, and with time folds the one part is the latest rows.
 * There are none if the rows are too few.
 */
export function holdOut(
  training: TrainingSet,
  fraction: number,
  parts = 1,
): HeldOut[] {
  const divideAll = (places: Float64Array, count: number) =>
    Array.from({ length: count }, (_, part) =>
      divide(places, part * fraction, Math.min(1, (part + 1) * fraction)),
    ).filter(({ fitted, heldOut }) => heldOut.length > 0 && fitted.length > 0);
  const { ties } = training.data;
  const tied = ties
    ? divideAll(placeTied(training, ties), ties.by === "time" ? 1 : parts)
    : [];
  return tied.length > 0 ? tied : divideAll(placeRows(training), parts);
}

/** `stated` gives the values that an entry states for a parameter. `keys` are those that only early stopping reads. */
export function refuseIdleStopping(
  stated: (key: string) => ParamValue[],
  keys: string[],
): void {
  const choices = stated("earlyStopping");
  const idle = keys.find((key) => stated(key).length > 0);
  if (choices.length === 0 || choices.includes(true) || !idle) return;
  throw Refusal.at(
    idle,
    "does nothing with `earlyStopping: false`. Remove one of the two.",
  );
}
