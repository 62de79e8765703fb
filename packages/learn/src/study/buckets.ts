import { drawBelow, Purpose, seedKey } from "../numeric/random.js";
import { countBelow } from "../numeric/sorted.js";
import type { Buckets } from "../problem/influence.js";
import type { Study } from "./study.js";

/** Over the folds of one repeat. More would hardly narrow an interval. */
const BUCKETS = 32;

/** Periods must be long, since errors persist from one into the next. */
const PERIODS = 12;

/**
 * Deals rows at random into at most `most` buckets, and keeps together what the split keeps
 * together. While there are enough buckets, each row or group has its own.
 */
export function dealBuckets(
  study: Study,
  rows: Uint32Array,
  most: number,
): Buckets {
  const groups =
    study.settings.validation.method === "group"
      ? study.strata?.indexOfRow
      : study.strata?.originals;
  const unitOf = (at: number) => (groups ? groups[rows[at]] : rows[at]);
  const units = new Set<number>();
  for (let at = 0; at < rows.length && units.size <= most; at++) {
    units.add(unitOf(at));
  }

  const key = seedKey(study.settings.seed, Purpose.buckets);
  const own = new Map([...units].map((unit, bucket) => [unit, bucket]));
  const numbers = new Int32Array(most).fill(-1);
  const ofRow = new Uint16Array(rows.length);
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    const drawn =
      units.size > most
        ? drawBelow(most, key, unitOf(at))
        : (own.get(unitOf(at)) ?? 0);
    if (numbers[drawn] < 0) numbers[drawn] = count++;
    ofRow[at] = numbers[drawn];
  }
  return { count, ofRow };
}

/** Cuts rows into at most `most` periods of about equal size, and never within one time. */
function cutPeriods(
  timeOfRow: ArrayLike<number>,
  rows: Uint32Array,
  most: number,
): Buckets {
  const times = rows.map((row) => timeOfRow[row]);
  const sorted = times.toSorted();
  const cuts = Array.from(
    { length: most },
    (_, at) => sorted[Math.floor((at * rows.length) / most)],
  );
  const starts = [...new Set(cuts)];
  const ofRow = new Uint16Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    ofRow[at] = countBelow(starts, times[at] + 1) - 1;
  }
  return { count: starts.length, ofRow };
}

/** Buckets of the rows that one fold scores, which depend on each other as little as the split allows. */
export function bucketsOfFold(study: Study, rows: Uint32Array): Buckets {
  const { ties, partition } = study;
  // The user's own folds may be places or seasons, whose rows all share their luck.
  if (study.settings.validation.method === "column") {
    return { count: 1, ofRow: new Uint16Array(rows.length) };
  }
  const perFold = (all: number) =>
    Math.max(2, Math.ceil(all / partition.layout.folds.length));
  return ties?.by === "time"
    ? cutPeriods(ties.indexOfRow, rows, perFold(PERIODS))
    : dealBuckets(study, rows, perFold(BUCKETS));
}
