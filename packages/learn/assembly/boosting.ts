// What boosting needs beyond squared loss on all rows. records.ts and histogram.ts describe the memory.

/**
 * Copies the records whose f64 in `targets` is not NaN to `to`, each with a weight of 1 and that
 * target in whole units, and returns how many they are.
 */
export function gatherTargets(
  from: u32,
  count: u32,
  stride: u32,
  targets: u32,
  unit: f64,
  to: u32,
): u32 {
  let next = to;
  for (let row: u32 = 0; row < count; row++) {
    const target = load<f64>(targets + (row << 3));
    const isKept = !isNaN(target);
    const record = from + row * stride;
    for (let offset: u32 = 0; offset < stride; offset += 16) {
      v128.store(next + offset, v128.load(record + offset));
    }
    const whole = i64(floor(select<f64>(target, 0, isKept) / unit + 0.5));
    const lastBin = i64(load<u8>(record + stride - 8));
    store<i64>(next + stride - 8, (whole << 16) | 0x100 | lastBin);
    next += stride & (0 - u32(isKept));
  }
  return u32((next - to) / stride);
}

/** As `scanCells`, when each side's value is its sum over its weight plus `penalty`. */
export function scanPenalised(
  cells: u32,
  count: u32,
  sum: f64,
  weight: f64,
  leastWeight: f64,
  toBeat: f64,
  out: u32,
  penalty: f64,
): f64 {
  const unsplit = (sum * sum) / (weight + penalty);
  let best = toBeat;
  let left = f64x2.splat(0);
  for (let bin: u32 = 0; bin < count; bin++) {
    left = f64x2.add(left, v128.load(cells + (bin << 4)));
    const leftWeight = f64x2.extract_lane(left, 1);
    const rightWeight = weight - leftWeight;
    if (leftWeight < leastWeight) continue;
    if (rightWeight < leastWeight) break;
    const leftSum = f64x2.extract_lane(left, 0);
    const rightSum = sum - leftSum;
    const split =
      (leftSum * leftSum) / (leftWeight + penalty) +
      (rightSum * rightSum) / (rightWeight + penalty);
    const score = (split - unsplit) * weight;
    if (score > best) {
      best = score;
      v128.store(out, left);
      store<f64>(out, f64(bin), 16);
    }
  }
  return best;
}
