// A trainer has five vectors of f32 with one layout, each `spacing` bytes after the one before: the
// weights, their gradients, the moving means of those and of their squares, and the averaged weights.

class Tiny {
  /**
   * Rounds what is under 2^-55 to 0. Whatever decays step by step would otherwise end among the
   * subnormal numbers, which some processors multiply a hundred times more slowly.
   */
  @inline
  static flush(values: v128, shift: v128): v128 {
    return f32x4.sub(f32x4.add(values, shift), shift);
  }
}

/**
 * One step of Adam for `count` weights, which also clears their gradients. `penalty` times a weight
 * joins its gradient, and `kept` multiplies the weight itself. The average then moves by
 * `averaging` of its way to the weight.
 */
export function stepAdam(
  weights: u32,
  spacing: u32,
  count: u32,
  rate: f32,
  penalty: f32,
  kept: f32,
  meanShare: f32,
  squareShare: f32,
  averaging: f32,
): void {
  const shift = f32x4.splat(9.313225746154785e-10);
  const floor = f32x4.splat(1e-16);
  const rates = f32x4.splat(rate);
  const penalties = f32x4.splat(penalty);
  const keeps = f32x4.splat(kept);
  const meanShares = f32x4.splat(meanShare);
  const squareShares = f32x4.splat(squareShare);
  const averagings = f32x4.splat(averaging);
  const end = weights + (count << 2);
  for (let at = weights; at !== end; at += 16) {
    let weight = v128.load(at);
    const gradient = Tiny.flush(
      f32x4.add(v128.load(at + spacing), f32x4.mul(penalties, weight)),
      shift,
    );
    let mean = v128.load(at + 2 * spacing);
    mean = f32x4.add(mean, f32x4.mul(meanShares, f32x4.sub(gradient, mean)));
    let square = v128.load(at + 3 * spacing);
    // The floor is Adam's epsilon, squared.
    const newSquare = f32x4.add(f32x4.mul(gradient, gradient), floor);
    square = f32x4.add(
      square,
      f32x4.mul(squareShares, f32x4.sub(newSquare, square)),
    );
    const step = f32x4.div(f32x4.mul(rates, mean), f32x4.sqrt(square));
    weight = Tiny.flush(f32x4.sub(f32x4.mul(keeps, weight), step), shift);
    let average = v128.load(at + 4 * spacing);
    average = f32x4.add(
      average,
      f32x4.mul(averagings, f32x4.sub(weight, average)),
    );
    v128.store(at, weight);
    v128.store(at + spacing, f32x4.splat(0));
    v128.store(at + 2 * spacing, Tiny.flush(mean, shift));
    v128.store(at + 3 * spacing, square);
    v128.store(at + 4 * spacing, Tiny.flush(average, shift));
  }
}
