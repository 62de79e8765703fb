// Randomness is keyed, never streamed: a draw depends on what it is for, not on what was drawn
// before. That is what lets one forest stand for all its smaller and shallower ones.

/** What a seed is used for. Each use gets unrelated draws. */
export const Purpose = {
  folds: 1,
  binSample: 2,
  rowWeights: 3,
  featureSubsets: 4,
  scoredSample: 5,
  search: 6,
  rowShare: 7,
  repeats: 8,
  setAside: 9,
  buckets: 10,
  bootstrap: 11,
  reportSample: 12,
  leakSample: 13,
  copySample: 14,
  heldOut: 15,
  boost: 16,
  network: 17,
  thresholds: 18,
  ensemble: 19,
  extraFeatures: 20,
  intervals: 21,
  explanation: 22,
  verdict: 23,
} as const;

function mix(input: number): number {
  let bits = Math.imul(input ^ (input >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return (bits ^ (bits >>> 15)) >>> 0;
}

/** 32 random bits for the `index`th thing under `key`. They can serve as a key in turn. */
export function hash(key: number, index: number): number {
  return mix(key ^ mix(index + 0x9e3779b9));
}

export function seedKey(seed: number, purpose: number): number {
  return hash(hash(purpose, Math.floor(seed / 2 ** 32)), seed >>> 0);
}

/** A whole number from 0 to `bound - 1`. */
export function drawBelow(bound: number, key: number, index: number): number {
  return Math.floor((hash(key, index) / 2 ** 32) * bound);
}

/** Above 0 and below 1. */
export function drawUniform(key: number, index: number): number {
  return (hash(key, index) + 0.5) / 2 ** 32;
}

export function drawNormal(key: number): number {
  const radius = Math.sqrt(-2 * Math.log(drawUniform(key, 0)));
  return radius * Math.cos(2 * Math.PI * drawUniform(key, 1));
}

/** `size` of the numbers below `count`, or all if there are no more; ascending. */
export function sampleIndices(
  count: number,
  size: number,
  key: number,
): Uint32Array {
  const sample = new Uint32Array(Math.min(count, size));
  for (let index = 0, found = 0; found < sample.length; index++) {
    if (drawBelow(count - index, key, index) < sample.length - found) {
      sample[found++] = index;
    }
  }
  return sample;
}

/** About this share of the rows. Under one key, a row that is in one share is in every larger one. */
export function keepShare(
  rows: Uint32Array,
  share: number,
  key: number,
): Uint32Array {
  const limit = share * 2 ** 32;
  const kept = new Uint32Array(rows.length);
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    kept[count] = rows[at];
    count += Number(hash(key, rows[at]) < limit);
  }
  return kept.subarray(0, count);
}
