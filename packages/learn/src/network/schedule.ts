// A network is trained in two stages. It searches at the full learning rate, while held-out rows
// judge its averaged weights. Then it cools down: from the best of those weights, on all the rows,
// at a rate that falls to 0. The search does not depend on when it will end, so candidates share it.
import type { HeldOut } from "../features/held-out.js";
import { FitFailure } from "../problem/fit-failure.js";
import { hash, sampleIndices } from "../numeric/random.js";
import { allRows } from "../numeric/rows.js";
import type { Settings } from "./settings.js";
import { placeRows, Trainer, type Bench } from "./trainer.js";

/** The most of `maxEpochs` that goes to cooling down. */
const COOLING_SHARE = 0.25;
/** A held-out loss counts as better if it is below this much of the best. */
const BETTER = 0.9999;
/** A loss that is this many times the constant model's will not come back. */
const BLOWN_UP = 100;
/** The last steps are checked on this many rows. */
const CHECKED_ROWS = 256;

export type Stop = Pick<Settings, "maxEpochs" | "patience">;

/** The mean losses of each epoch. */
export interface History {
  train: number[];
  heldOut: number[];
  best: number;
}

export interface Trained {
  weights: Float32Array;
  history: History;
  /** Those of both stages. */
  epochs: number;
}

/** The best that a search has found. */
interface Found {
  weights: Float32Array;
  unexplained: number;
}

export interface Run {
  start: Float32Array;
  /** Absent without early stopping. */
  split: HeldOut | undefined;
  key: number;
  onEpoch(epoch: number): void;
}

function searchEpochs({ maxEpochs }: Stop): number {
  return maxEpochs - Math.floor(COOLING_SHARE * maxEpochs);
}

function hasEnded(stop: Stop, { train, best }: History): boolean {
  const { patience } = stop;
  const waits = patience === "auto" ? 6 + best / 3 : patience;
  return train.length >= searchEpochs(stop) || train.length - best >= waits;
}

/** The constant model's loss is about 1 on a standardised target, and at most the log of the classes' number. */
function failureAt(epoch: number, loss: number, { passes }: Bench) {
  const constant = Math.max(1, Math.log(passes.architecture.outputs));
  return loss <= BLOWN_UP * constant
    ? undefined
    : new FitFailure(`The fit diverged in epoch ${epoch}. Lower learningRate.`);
}

function coolDown(
  bench: Bench,
  { key, split }: Run,
  stop: Stop,
  { weights, unexplained }: Found,
  { train, heldOut, best }: History,
): Trained | FitFailure {
  const { count } = bench.records;
  const losses = [...train];
  const searched = searchEpochs(stop);
  const epochs = Math.min(stop.maxEpochs - searched, Math.ceil(best / 3));
  // A search that was at its best early is about to overfit, so it is given only small steps more.
  const heat = Math.max(0.1, best / searched) / epochs;
  const trainer = new Trainer(bench, weights, hash(key, 1));
  const rows = placeRows(bench, allRows(count));
  trainer.restrain(unexplained);
  for (let left = epochs; left > 0; left--) {
    const loss = trainer.runEpoch(rows, heat * left, heat * (left - 1));
    const failure = failureAt(losses.push(loss), loss, bench);
    if (failure) return failure;
  }
  const checked = placeRows(bench, sampleIndices(count, CHECKED_ROWS, key));
  // As a part of all rows' loss, since one outlier can be most of a sample's.
  const last =
    (trainer.measure(trainer.weights, checked) * checked.weight) / count;
  return (
    failureAt(losses.length, last, bench) ?? {
      weights: trainer.copy(trainer.weights),
      // Held-out rows can judge only the search, which they were no part of.
      history: {
        train: split ? [...train] : losses,
        heldOut: [...heldOut],
        best,
      },
      epochs: losses.length,
    }
  );
}

/** One network for each way to stop, each as if it had been trained alone. */
export function trainNetwork(
  bench: Bench,
  run: Run,
  stops: Stop[],
): (Trained | FitFailure)[] {
  const { start, split, key } = run;
  const { count } = bench.records;
  const trainer = new Trainer(bench, start, hash(key, 0));
  const fitted = placeRows(bench, split?.fitted ?? allRows(count));
  const heldOut = split && placeRows(bench, split.heldOut);
  const constant = trainer.measure(trainer.weights, heldOut ?? fitted);
  const history: History = { train: [], heldOut: [], best: 0 };
  const ends = new Map<Stop, Trained | FitFailure>();
  let found: Found = { weights: start, unexplained: 1 };
  let least = Infinity;
  for (let epoch = 1; stops.some((stop) => !ends.has(stop)); epoch++) {
    const loss = trainer.runEpoch(fitted);
    const failure = failureAt(epoch, (loss * fitted.weight) / count, bench);
    const judged = heldOut ? trainer.measure(trainer.averaged, heldOut) : loss;
    history.train.push(loss);
    if (heldOut) history.heldOut.push(judged);
    if (!heldOut || epoch === 1 || judged < BETTER * least) {
      const unexplained = judged < constant ? judged / constant : 1;
      found = { weights: trainer.copy(trainer.averaged), unexplained };
      least = judged;
      history.best = epoch;
      trainer.restrain(unexplained);
    }
    for (const stop of stops) {
      if (ends.has(stop) || !(failure || hasEnded(stop, history))) continue;
      const cool = () => coolDown(bench, run, stop, found, history);
      ends.set(stop, failure ?? bench.passes.arena.scope(cool));
    }
    run.onEpoch(epoch);
  }
  return stops.flatMap((stop) => ends.get(stop) ?? []);
}
