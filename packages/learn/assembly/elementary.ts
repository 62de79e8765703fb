// WebAssembly has no exponential or logarithm. These work on f32x4, and give the same bits everywhere.

export class Elementary {
  @inline
  static step(sum: v128, x: v128, coefficient: f32): v128 {
    return f32x4.add(f32x4.mul(sum, x), f32x4.splat(coefficient));
  }

  /** To about 7 digits, of a number that is first kept within ±30, so that no product vanishes or overflows. */
  @inline
  static exp(given: v128): v128 {
    const x = f32x4.pmin(f32x4.pmax(given, f32x4.splat(-30)), f32x4.splat(30));
    // Adding this leaves the nearest whole number in the low bits.
    const rounder = f32x4.splat(12582912);
    const rounded = f32x4.add(f32x4.mul(x, f32x4.splat(1.442695)), rounder);
    const rest = f32x4.sub(
      x,
      f32x4.mul(f32x4.sub(rounded, rounder), f32x4.splat(0.6931472)),
    );
    let sum = Elementary.step(f32x4.splat(1.0 / 720), rest, 1.0 / 120);
    sum = Elementary.step(Elementary.step(sum, rest, 1.0 / 24), rest, 1.0 / 6);
    sum = Elementary.step(
      Elementary.step(Elementary.step(sum, rest, 0.5), rest, 1),
      rest,
      1,
    );
    return i32x4.add(sum, i32x4.shl(rounded, 23));
  }

  /** Of a positive number, which is split into a power of two and a part between √½ and √2. */
  @inline
  static log(x: v128): v128 {
    const power = i32x4.shr_s(i32x4.sub(x, f32x4.splat(0.70710677)), 23);
    const part = i32x4.sub(x, i32x4.shl(power, 23));
    const z = f32x4.div(
      f32x4.sub(part, f32x4.splat(1)),
      f32x4.add(part, f32x4.splat(1)),
    );
    const square = f32x4.mul(z, z);
    const sum = Elementary.step(
      Elementary.step(
        Elementary.step(f32x4.splat(2.0 / 7), square, 0.4),
        square,
        2.0 / 3,
      ),
      square,
      2,
    );
    return f32x4.add(
      f32x4.mul(sum, z),
      f32x4.mul(f32x4.convert_i32x4_s(power), f32x4.splat(0.6931472)),
    );
  }
}
