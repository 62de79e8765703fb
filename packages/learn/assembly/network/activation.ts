// A hidden unit gives its sum times a gate from 0 to 1. The gate is a step for ReLU. For GELU it is
// a cubic that rises from -2 to 2, which is within 0.03 of the normal distribution function.

class Dropout {
  /** Multiplies values and slopes by 0 with the chance `share`, and the rest so that the mean stays. */
  @inline
  static apply(
    units: u32,
    slopes: u32,
    bytes: u32,
    share: f32,
    key: u32,
  ): void {
    const limit = i32x4.splat(i32(share * 16777216));
    const gain = f32x4.splat(1 / (1 - share));
    let counter = i32x4.add(i32x4.splat(key), i32x4(0, 1, 2, 3));
    for (let at: u32 = 0; at < bytes; at += 16) {
      let bits = i32x4.mul(counter, i32x4.splat(0x21f0aaad));
      bits = v128.xor(bits, i32x4.shr_u(bits, 15));
      bits = i32x4.mul(bits, i32x4.splat(0x735a2d97));
      const kept = v128.andnot(gain, i32x4.lt_s(i32x4.shr_u(bits, 8), limit));
      v128.store(units + at, f32x4.mul(v128.load(units + at), kept));
      v128.store(slopes + at, f32x4.mul(v128.load(slopes + at), kept));
      counter = i32x4.add(counter, i32x4.splat(4));
    }
  }
}

/** Turns `count` sums into their units' values, in place, and writes each one's derivative to `slopes`. */
export function activateUnits(
  units: u32,
  slopes: u32,
  count: u32,
  isSmooth: bool,
  dropout: f32,
  key: u32,
): void {
  const bytes = count << 2;
  const one = f32x4.splat(1);
  if (isSmooth) {
    const half = f32x4.splat(0.5);
    const quarter = f32x4.splat(0.25);
    const threeQuarters = f32x4.splat(0.75);
    const minusOne = f32x4.splat(-1);
    for (let at: u32 = 0; at < bytes; at += 16) {
      const sum = v128.load(units + at);
      const place = f32x4.pmin(f32x4.pmax(f32x4.mul(sum, half), minusOne), one);
      const square = f32x4.mul(place, place);
      const bend = f32x4.sub(threeQuarters, f32x4.mul(quarter, square));
      const gate = f32x4.add(half, f32x4.mul(place, bend));
      const rise = f32x4.mul(threeQuarters, f32x4.sub(one, square));
      v128.store(units + at, f32x4.mul(sum, gate));
      v128.store(slopes + at, f32x4.add(gate, f32x4.mul(place, rise)));
    }
  } else {
    for (let at: u32 = 0; at < bytes; at += 16) {
      const sum = v128.load(units + at);
      const gate = v128.and(one, f32x4.gt(sum, f32x4.splat(0)));
      v128.store(units + at, f32x4.mul(sum, gate));
      v128.store(slopes + at, gate);
    }
  }
  if (dropout > 0) Dropout.apply(units, slopes, bytes, dropout, key);
}

/** Multiplies `count` values by as many factors, in place. */
export function multiplyUnits(values: u32, factors: u32, count: u32): void {
  for (let at: u32 = 0; at < count << 2; at += 16) {
    const factor = v128.load(factors + at);
    v128.store(values + at, f32x4.mul(v128.load(values + at), factor));
  }
}
