import { drawBelow, Purpose, seedKey } from "../numeric/random.js";
import type { Study } from "../study/study.js";

/** Some rows, each in one of `count` buckets, none of which is empty. */
export interface Buckets {
  count: number;
  ofRow: Uint16Array;
}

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
