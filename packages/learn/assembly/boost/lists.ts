// A list holds some of a shard's rows as u16. `bounds` has two u32 for each leaf: the addresses at which
// its rows start and end. A leaf's rows always ascend, so every pass over them reads memory forwards.
//
// A rule is `offset | limit << 8`. A row goes left if its bin less the offset, as a byte, is at most the
// limit. That one test is a threshold with gaps on either side, or one category against the rest.
//
// `picks` has 256 vectors. Vector m is the swizzle that moves the u16 lanes marked in m to the front.

class Lanes {
  @inline
  static pick(rows: v128, marks: u32, picks: u32): v128 {
    return v128.swizzle(rows, v128.load(picks + (marks << 4)));
  }

  /** The same function as `mix` in src/numeric/random.ts. */
  @inline
  static mix(input: v128): v128 {
    let bits = i32x4.mul(
      v128.xor(input, i32x4.shr_u(input, 16)),
      i32x4.splat(0x21f0aaad),
    );
    bits = i32x4.mul(
      v128.xor(bits, i32x4.shr_u(bits, 15)),
      i32x4.splat(0x735a2d97),
    );
    return v128.xor(bits, i32x4.shr_u(bits, 15));
  }
}

/**
 * Makes leaf 0 of two lists: row i is drawn if mix(key + i) is below `limit`, and left out otherwise.
 * A limit of 0 draws no row. Each list needs 16 spare bytes.
 */
export function drawRows(
  count: u32,
  key: u32,
  limit: u32,
  picks: u32,
  drawnBounds: u32,
  otherBounds: u32,
): void {
  let drawn = load<u32>(drawnBounds);
  let others = load<u32>(otherBounds);
  const limits = i32x4.splat(limit);
  let rows = i16x8(0, 1, 2, 3, 4, 5, 6, 7);
  let keys = i32x4.add(i32x4.splat(key), i32x4(0, 1, 2, 3));
  for (let row: u32 = 0; row < count; row += 8) {
    const low = i32x4.lt_u(Lanes.mix(keys), limits);
    const high = i32x4.lt_u(Lanes.mix(i32x4.add(keys, i32x4.splat(4))), limits);
    const real = (1 << min(8, count - row)) - 1;
    const marks = (i32x4.bitmask(low) | (i32x4.bitmask(high) << 4)) & real;
    v128.store(drawn, Lanes.pick(rows, marks, picks));
    v128.store(others, Lanes.pick(rows, marks ^ real, picks));
    drawn += popcnt(marks) << 1;
    others += popcnt(marks ^ real) << 1;
    rows = i16x8.add(rows, i16x8.splat(8));
    keys = i32x4.add(keys, i32x4.splat(8));
  }
  store<u32>(drawnBounds, drawn, 4);
  store<u32>(otherBounds, others, 4);
}

/** The rows of `leaf` that do not go left become `newLeaf`. `spare` has room for a list. */
export function splitLeaf(
  bounds: u32,
  leaf: u32,
  newLeaf: u32,
  column: u32,
  rule: u32,
  picks: u32,
  spare: u32,
): void {
  let from = load<u32>(bounds + (leaf << 3));
  const end = load<u32>(bounds + (leaf << 3), 4);
  const offsets = i8x16.splat(i8(rule));
  const limits = i8x16.splat(i8(rule >> 8));
  let left = from;
  let right = spare;
  for (; from + 16 <= end; from += 16) {
    const rows = v128.load(from);
    let bins = v128.load32_zero(column + load<u16>(from));
    bins = v128.load8_lane(column + load<u16>(from, 2), bins, 1);
    bins = v128.load8_lane(column + load<u16>(from, 4), bins, 2);
    bins = v128.load8_lane(column + load<u16>(from, 6), bins, 3);
    bins = v128.load8_lane(column + load<u16>(from, 8), bins, 4);
    bins = v128.load8_lane(column + load<u16>(from, 10), bins, 5);
    bins = v128.load8_lane(column + load<u16>(from, 12), bins, 6);
    bins = v128.load8_lane(column + load<u16>(from, 14), bins, 7);
    const marks =
      i8x16.bitmask(i8x16.le_u(i8x16.sub(bins, offsets), limits)) & 255;
    // Whatever lands past the rows that were picked has been read, and is overwritten later.
    v128.store(left, Lanes.pick(rows, marks, picks));
    v128.store(right, Lanes.pick(rows, marks ^ 255, picks));
    left += popcnt(marks) << 1;
    right += 16 - (popcnt(marks) << 1);
  }
  for (; from < end; from += 2) {
    const row = load<u16>(from);
    const step =
      u32(((u32(load<u8>(column + row)) - rule) & 255) <= rule >> 8) << 1;
    store<u16>(left, row);
    store<u16>(right, row);
    left += step;
    right += 2 - step;
  }
  store<u32>(bounds + (leaf << 3), left, 4);
  store<u32>(bounds + (newLeaf << 3), left);
  store<u32>(bounds + (newLeaf << 3), end, 4);
  for (right = spare; left + 16 <= end; left += 16, right += 16) {
    v128.store(left, v128.load(right));
  }
  for (; left < end; left += 2, right += 2) store<u16>(left, load<u16>(right));
}

/** Makes all of a finished tree's splits, which src/boost/model.ts describes. */
export function replaySplits(
  bounds: u32,
  splits: u32,
  count: u32,
  columns: u32,
  columnBytes: u32,
  picks: u32,
  spare: u32,
): void {
  for (let index: u32 = 0; index < count; index++) {
    const split = splits + (index << 3);
    const leaf = u32(load<u16>(split, 4));
    const range = load<u64>(bounds + (leaf << 3));
    // With few rows to predict, most leaves have none.
    if (u32(range) === u32(range >> 32)) {
      store<u64>(bounds + (index << 3), range, 8);
      continue;
    }
    const column = columns + load<u32>(split) * columnBytes;
    splitLeaf(
      bounds,
      leaf,
      index + 1,
      column,
      load<u16>(split, 6),
      picks,
      spare,
    );
  }
}

/** Adds each leaf's f32 value to the f64 scores of its rows. */
export function addLeafValues(
  bounds: u32,
  leaves: u32,
  values: u32,
  scores: u32,
): void {
  for (let leaf: u32 = 0; leaf < leaves; leaf++) {
    const value = f64(load<f32>(values + (leaf << 2)));
    const end = load<u32>(bounds + (leaf << 3), 4);
    for (let at = load<u32>(bounds + (leaf << 3)); at < end; at += 2) {
      const score = scores + (u32(load<u16>(at)) << 3);
      store<f64>(score, load<f64>(score) + value);
    }
  }
}
