// A record is `stride` bytes, a multiple of 16: one bin for each feature, padding, a weight
// byte, and the target as a signed 48-bit integer in the last six bytes. The weight byte says
// how often the row was drawn. If rows have weights of their own, that f64 comes just before it.
import { Random } from "./random";

function copyRecord(from: u32, to: u32, stride: u32): void {
  for (let offset: u32 = 0; offset < stride; offset += 16) {
    v128.store(to + offset, v128.load(from + offset));
  }
}

/** Gives each record a weight of 1 and its target, from f64 that hold whole numbers. */
export function writeTargets(
  records: u32,
  count: u32,
  stride: u32,
  targets: u32,
): void {
  for (let row: u32 = 0; row < count; row++) {
    const tail = records + (row + 1) * stride - 8;
    const target = i64(load<f64>(targets + (row << 3)));
    store<i64>(tail, (target << 16) | 0x100 | i64(load<u8>(tail)));
  }
}

/**
 * Moves the records whose bin is marked 1 in `goesLeft` to the front of `to` and the others to
 * its back, and returns how many went left. No branch depends on the data.
 */
export function partition(
  from: u32,
  count: u32,
  stride: u32,
  feature: u32,
  goesLeft: u32,
  to: u32,
): u32 {
  const end = from + count * stride;
  let left = to;
  let right = to + count * stride - stride;
  if (stride === 16) {
    for (let record = from; record !== end; record += 16) {
      // Writing to both ends is cheaper than choosing. The wrong copy is overwritten later.
      const bytes = v128.load(record);
      const step = u32(load<u8>(goesLeft + load<u8>(record + feature))) << 4;
      v128.store(left, bytes);
      v128.store(right, bytes);
      left += step;
      right += step - 16;
    }
  } else {
    for (let record = from; record !== end; record += stride) {
      const mask: u32 =
        0 - u32(load<u8>(goesLeft + load<u8>(record + feature)));
      copyRecord(record, (left & mask) | (right & ~mask), stride);
      left += stride & mask;
      right -= stride & ~mask;
    }
  }
  return u32((left - to) / stride);
}

/**
 * Takes one of two whole amounts off each record's target, by the side that it falls on, and
 * writes the records to `to`, which may be `from`. `scratch` has room for two vectors.
 */
export function settle(
  from: u32,
  count: u32,
  stride: u32,
  feature: u32,
  goesLeft: u32,
  leftAmount: f64,
  rightAmount: f64,
  to: u32,
  scratch: u32,
): void {
  v128.store(scratch, i64x2(0, i64(rightAmount) << 16));
  v128.store(scratch, i64x2(0, i64(leftAmount) << 16), 16);
  if (from !== to && stride > 16) memory.copy(to, from, count * stride);
  const last = stride - 16;
  for (let offset: u32 = 0; offset !== count * stride; offset += stride) {
    const side = u32(load<u8>(goesLeft + load<u8>(from + offset + feature)));
    const amount = v128.load(scratch + (side << 4));
    v128.store(
      to + offset + last,
      i64x2.sub(v128.load(from + offset + last), amount),
    );
  }
}

/**
 * Gives row i the weight that counts how many of the twelve u32 `steps` lie below
 * hash(key, i), copies the rows with a weight to `to`, and returns how many they are.
 */
export function drawSample(
  from: u32,
  count: u32,
  stride: u32,
  key: u32,
  steps: u32,
  to: u32,
): u32 {
  const low = v128.load(steps);
  const middle = v128.load(steps, 16);
  const high = v128.load(steps, 32);
  let next = to;
  for (let row: u32 = 0; row < count; row++) {
    const draw = i32x4.splat(Random.hash(key, row));
    const weight = popcnt(
      i32x4.bitmask(i32x4.lt_u(low, draw)) |
        (i32x4.bitmask(i32x4.lt_u(middle, draw)) << 4) |
        (i32x4.bitmask(i32x4.lt_u(high, draw)) << 8),
    );
    copyRecord(from + row * stride, next, stride);
    store<u8>(next + stride - 7, weight);
    next += stride & (0 - u32(weight > 0));
  }
  return u32((next - to) / stride);
}
