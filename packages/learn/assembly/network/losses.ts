// Each loss reads a row of scores for each of the `count` records listed at `order`. A record ends
// with its target and its weight, as f32. It returns the weighted sum of the rows' losses, and
// replaces each score by `scale` times that sum's derivative. Scores are padded with zeros to a
// multiple of 8 columns.

import { Elementary } from "../elementary";

function logOf(value: f32): f64 {
  return f64(f32x4.extract_lane(Elementary.log(f32x4.splat(value)), 0));
}

/** The derivative is that of half the sum, so that it is the error itself, as for the other two. */
export function squaredLoss(
  records: u32,
  recordBytes: u32,
  order: u32,
  count: u32,
  scores: u32,
  scale: f32,
): f64 {
  let total: f64 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const end = records + (load<u32>(order + (row << 2)) + 1) * recordBytes;
    const weight = load<f32>(end - 4);
    const error = load<f32>(scores + (row << 5)) - load<f32>(end - 8);
    total += f64(weight) * f64(error) * f64(error);
    store<f32>(scores + (row << 5), scale * weight * error);
  }
  return total;
}

export function logisticLoss(
  records: u32,
  recordBytes: u32,
  order: u32,
  count: u32,
  scores: u32,
  scale: f32,
): f64 {
  let total: f64 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const end = records + (load<u32>(order + (row << 2)) + 1) * recordBytes;
    const weight = load<f32>(end - 4);
    const sign: f32 = 1 - 2 * load<f32>(end - 8);
    const against = sign * load<f32>(scores + (row << 5));
    const odds = f32x4.extract_lane(
      Elementary.exp(f32x4.splat(-abs(against))),
      0,
    );
    total += f64(weight) * (f64(max(against, 0)) + logOf(1 + odds));
    const wrong = select<f32>(1, odds, against > 0) / (1 + odds);
    store<f32>(scores + (row << 5), scale * weight * sign * wrong);
  }
  return total;
}

export function softmaxLoss(
  records: u32,
  recordBytes: u32,
  order: u32,
  count: u32,
  scores: u32,
  scale: f32,
  classes: u32,
): f64 {
  const bytes = classes << 2;
  const stride = (bytes + 31) & ~31;
  let total: f64 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const end = records + (load<u32>(order + (row << 2)) + 1) * recordBytes;
    const weight = load<f32>(end - 4);
    const start = scores + row * stride;
    const own = start + (u32(load<f32>(end - 8)) << 2);
    let most = load<f32>(start);
    for (let at: u32 = 4; at < bytes; at += 4) {
      most = max(most, load<f32>(start + at));
    }
    const behind = most - load<f32>(own);
    let sums = f32x4.splat(0);
    for (let at: u32 = 0; at < bytes; at += 16) {
      const isClass = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(bytes - at));
      const gaps = f32x4.sub(v128.load(start + at), f32x4.splat(most));
      const odds = v128.and(Elementary.exp(gaps), isClass);
      sums = f32x4.add(sums, odds);
      v128.store(start + at, odds);
    }
    const sum =
      f32x4.extract_lane(sums, 0) +
      f32x4.extract_lane(sums, 1) +
      f32x4.extract_lane(sums, 2) +
      f32x4.extract_lane(sums, 3);
    total += f64(weight) * (f64(behind) + logOf(sum));
    store<f32>(own, load<f32>(own) - sum);
    const factor = f32x4.splat((scale * weight) / sum);
    for (let at: u32 = 0; at < bytes; at += 16) {
      v128.store(start + at, f32x4.mul(v128.load(start + at), factor));
    }
  }
  return total;
}
