// A weight table has a row of `stride` bytes for each site, clock time or number of days apart,
// and in it an f64 lane for each width. A pass takes six lanes, which fit in registers.
// A set of sums is twelve f64: Σ weight × y for the six lanes, then Σ weight for them.

const SUMS_BYTES: u32 = 96;

function addTo(address: u32, amount: v128): void {
  v128.store(address, f64x2.add(v128.load(address), amount));
}

/**
 * Adds each reading before `dayLimit`, weighted by its days from `day`, to its cell's set of sums.
 * A reading is an f64 y, an i32 day and its cell's u32 slot in `sums`. Days ascend, and slots are
 * met in order. One flat loop beats a loop for each cell, whose uneven runs cannot be predicted.
 * It goes on from `progress`, which is two u32: the readings added and the slots met so far.
 * Returns the latter.
 */
export function addToCells(
  readings: u32,
  count: u32,
  day: i32,
  dayLimit: i32,
  dayWeights: u32,
  stride: u32,
  sums: u32,
  progress: u32,
): u32 {
  let added = load<u32>(progress);
  let slots = load<u32>(progress, 4);
  for (; added < count; added++) {
    const reading = readings + (added << 4);
    const readingDay = load<i32>(reading, 8);
    if (readingDay >= dayLimit) break;
    const slot = load<u32>(reading, 12);
    slots += u32(slot === slots);
    const cell = sums + slot * SUMS_BYTES;
    const row = dayWeights + u32(abs(day - readingDay)) * stride;
    const y = v128.load64_splat(reading);
    const lanes0 = v128.load(row);
    const lanes1 = v128.load(row, 16);
    const lanes2 = v128.load(row, 32);
    addTo(cell, f64x2.mul(lanes0, y));
    addTo(cell + 16, f64x2.mul(lanes1, y));
    addTo(cell + 32, f64x2.mul(lanes2, y));
    addTo(cell + 48, lanes0);
    addTo(cell + 64, lanes1);
    addTo(cell + 80, lanes2);
  }
  store<u32>(progress, added);
  store<u32>(progress, slots, 4);
  return slots;
}

/**
 * For each of a table's lanes, adds up `count` sets of sums, set i times the weight in row
 * `rows[i]`. The lanes' results go to `out`, `outStride` apart.
 */
export function weighSums(
  sums: u32,
  rows: u32,
  count: u32,
  weights: u32,
  stride: u32,
  lanes: u32,
  out: u32,
  outStride: u32,
): void {
  for (let lane: u32 = 0; lane < lanes; lane++) {
    const column = weights + (lane << 3);
    let weighted0 = f64x2.splat(0);
    let weighted1 = weighted0;
    let weighted2 = weighted0;
    let weight0 = weighted0;
    let weight1 = weighted0;
    let weight2 = weighted0;
    for (let index: u32 = 0; index < count; index++) {
      const factor = v128.load64_splat(
        column + load<u32>(rows + (index << 2)) * stride,
      );
      const at = sums + index * SUMS_BYTES;
      weighted0 = f64x2.add(weighted0, f64x2.mul(factor, v128.load(at)));
      weighted1 = f64x2.add(weighted1, f64x2.mul(factor, v128.load(at, 16)));
      weighted2 = f64x2.add(weighted2, f64x2.mul(factor, v128.load(at, 32)));
      weight0 = f64x2.add(weight0, f64x2.mul(factor, v128.load(at, 48)));
      weight1 = f64x2.add(weight1, f64x2.mul(factor, v128.load(at, 64)));
      weight2 = f64x2.add(weight2, f64x2.mul(factor, v128.load(at, 80)));
    }
    storeSums(
      out + lane * outStride,
      weighted0,
      weighted1,
      weighted2,
      weight0,
      weight1,
      weight2,
    );
  }
}

/** Adds up totals, each two f64 (Σ y, count), with total i weighted by row |i − centre|. */
export function weighTotals(
  totals: u32,
  count: i32,
  centre: i32,
  weights: u32,
  stride: u32,
  out: u32,
): void {
  let weighted0 = f64x2.splat(0);
  let weighted1 = weighted0;
  let weighted2 = weighted0;
  let weight0 = weighted0;
  let weight1 = weighted0;
  let weight2 = weighted0;
  for (let index: i32 = 0; index < count; index++) {
    const row = weights + u32(abs(index - centre)) * stride;
    const sum = v128.load64_splat(totals + (index << 4));
    const readings = v128.load64_splat(totals + (index << 4), 8);
    const lanes0 = v128.load(row);
    const lanes1 = v128.load(row, 16);
    const lanes2 = v128.load(row, 32);
    weighted0 = f64x2.add(weighted0, f64x2.mul(lanes0, sum));
    weighted1 = f64x2.add(weighted1, f64x2.mul(lanes1, sum));
    weighted2 = f64x2.add(weighted2, f64x2.mul(lanes2, sum));
    weight0 = f64x2.add(weight0, f64x2.mul(lanes0, readings));
    weight1 = f64x2.add(weight1, f64x2.mul(lanes1, readings));
    weight2 = f64x2.add(weight2, f64x2.mul(lanes2, readings));
  }
  storeSums(out, weighted0, weighted1, weighted2, weight0, weight1, weight2);
}

function storeSums(
  out: u32,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  e: v128,
  f: v128,
): void {
  v128.store(out, a);
  v128.store(out, b, 16);
  v128.store(out, c, 32);
  v128.store(out, d, 48);
  v128.store(out, e, 64);
  v128.store(out, f, 80);
}
