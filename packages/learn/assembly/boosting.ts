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
