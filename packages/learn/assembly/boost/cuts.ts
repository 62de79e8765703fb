// `leaf` holds what a leaf's cuts are scored by, in the units of the sums:
//
//      0  i32  its gradients, Hessians and count
//     12  i32  the least Hessians and the least count on either side, and the L1 penalty
//     24  f32  the L2 penalty, the score to beat, and the least and greatest value of a child
//
// A side's value is G / (H + L2), and its score is how far that value lowers the loss.

class Cuts {
  @inline
  static shrink(gradients: v128, penalty: v128): v128 {
    const taken = i32x4.min_s(
      penalty,
      i32x4.max_s(i32x4.neg(penalty), gradients),
    );
    return i32x4.sub(gradients, taken);
  }

  /** Inlined twice, so that a plain fit does not pay for L1 and bounds. */
  @inline
  static score(
    cuts: u32,
    from: u32,
    to: u32,
    lanes: v128,
    leaf: u32,
    gaps: v128,
    direction: f32,
    gains: u32,
    adds: bool,
    isGeneral: bool,
  ): f32 {
    const gapG = i32x4.splat(i32x4.extract_lane(gaps, 0));
    const gapH = i32x4.splat(i32x4.extract_lane(gaps, 1));
    const allG = v128.load32_splat(leaf);
    const allH = v128.load32_splat(leaf, 4);
    const leastH = v128.load32_splat(leaf, 12);
    const leastCount = load<i32>(leaf, 16);
    // A count is allowed if it lies in a range, which is one test once the range starts at the least i32.
    const countShift = i32x4.splat(
      i32x4.extract_lane(gaps, 2) - leastCount + i32.MIN_VALUE,
    );
    const countEnd = i32x4.splat(
      load<i32>(leaf, 8) - 2 * leastCount + 1 + i32.MIN_VALUE,
    );
    const l2 = v128.load32_splat(leaf, 24);
    const toBeat = v128.load32_splat(leaf, 28);
    let best = f32x4.splat(0);
    for (let group = from; group < to; group++) {
      const at = cuts + group * 48;
      let sumLeft = i32x4.add(v128.load(at), gapG);
      let sumRight = i32x4.sub(allG, sumLeft);
      const hessiansLeft = i32x4.add(v128.load(at, 16), gapH);
      const hessiansRight = i32x4.sub(allH, hessiansLeft);
      let allowed = v128.andnot(
        i32x4.gt_s(countEnd, i32x4.add(v128.load(at, 32), countShift)),
        i32x4.gt_s(leastH, i32x4.min_s(hessiansLeft, hessiansRight)),
      );
      if (isGeneral) {
        sumLeft = Cuts.shrink(sumLeft, v128.load32_splat(leaf, 20));
        sumRight = Cuts.shrink(sumRight, v128.load32_splat(leaf, 20));
      }
      const leftG = f32x4.convert_i32x4_s(sumLeft);
      const rightG = f32x4.convert_i32x4_s(sumRight);
      const leftH = f32x4.add(f32x4.convert_i32x4_s(hessiansLeft), l2);
      const rightH = f32x4.add(f32x4.convert_i32x4_s(hessiansRight), l2);
      let left = f32x4.div(leftG, leftH);
      let right = f32x4.div(rightG, rightH);
      let score = f32x4.add(f32x4.mul(left, leftG), f32x4.mul(right, rightG));
      if (isGeneral) {
        const least = v128.load32_splat(leaf, 32);
        const most = v128.load32_splat(leaf, 36);
        const leftMiss = f32x4.sub(
          left,
          (left = f32x4.pmin(most, f32x4.pmax(least, left))),
        );
        const rightMiss = f32x4.sub(
          right,
          (right = f32x4.pmin(most, f32x4.pmax(least, right))),
        );
        const lost = f32x4.add(
          f32x4.mul(f32x4.mul(leftMiss, leftH), leftMiss),
          f32x4.mul(f32x4.mul(rightMiss, rightH), rightMiss),
        );
        score = f32x4.sub(score, lost);
        const rise = f32x4.mul(f32x4.sub(right, left), f32x4.splat(direction));
        allowed = v128.and(allowed, f32x4.ge(rise, f32x4.splat(0)));
      }
      // Gains are never negative, so their bits compare as they do.
      let gain = i32x4.max_s(
        v128.and(f32x4.sub(score, toBeat), v128.and(allowed, lanes)),
        i32x4.splat(0),
      );
      if (adds) gain = f32x4.add(gain, v128.load(gains + (group << 4)));
      v128.store(gains + (group << 4), gain);
      best = i32x4.max_s(best, gain);
    }
    best = i32x4.max_s(best, i32x4.shuffle(best, best, 2, 3, 0, 1));
    return max(f32x4.extract_lane(best, 0), f32x4.extract_lane(best, 1));
  }
}

/**
 * Writes each cut's gain to `gains`, or 0 if it has none or is not allowed, and returns the greatest.
 * The leaf must have twice the least count.
 *
 * `only` is the one cut to score, or -1. `gapCut` is the cut that follows the last number's, if gaps are to go
 * left, or else 0. `direction` is 1 if values must rise with the bins, -1 if they must fall, or else 0.
 * `flags` has 1 if the gains are added to those that are there, and 2 if L1, bounds or a direction apply.
 */
export function scoreCuts(
  cuts: u32,
  groups: u32,
  only: i32,
  gapCut: u32,
  leaf: u32,
  direction: f32,
  gains: u32,
  flags: u32,
): f32 {
  let gaps = i32x4.splat(0);
  if (gapCut !== 0) {
    const last = cuts + ((gapCut - 1) >> 2) * 48 + (((gapCut - 1) & 3) << 2);
    gaps = i32x4.sub(
      v128.load(leaf),
      i32x4(load<i32>(last), load<i32>(last, 16), load<i32>(last, 32), 0),
    );
  }
  const from = only < 0 ? 0 : u32(only) >> 2;
  const to = only < 0 ? groups : from + 1;
  const lanes =
    only < 0
      ? i32x4.splat(-1)
      : i32x4.eq(i32x4.splat(only & 3), i32x4(0, 1, 2, 3));
  const adds = (flags & 1) !== 0;
  if (flags & 2) {
    return Cuts.score(
      cuts,
      from,
      to,
      lanes,
      leaf,
      gaps,
      direction,
      gains,
      adds,
      true,
    );
  }
  return Cuts.score(
    cuts,
    from,
    to,
    lanes,
    leaf,
    gaps,
    direction,
    gains,
    adds,
    false,
  );
}
