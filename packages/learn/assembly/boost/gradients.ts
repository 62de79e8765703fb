// Scores are f64; targets, weights and probabilities are f32. All are padded to whole vectors with rows of
// weight 0. A gradient here points downhill, so a leaf's Newton step is G / H.
//
// `amounts` has four rows' f32 gradients, then their Hessians, and so on.

import { Elementary } from "../elementary";

// The numbers of src/boost/objective.ts.
const SQUARED: u32 = 0;
const QUANTILE: u32 = 1;
const HUBER: u32 = 2;
const TWEEDIE: u32 = 3;
const LOGISTIC: u32 = 4;
const SOFTMAX: u32 = 5;

/** Gradients and Hessians are added in f32 over this many rows, and those sums in f64. */
const RUN_ROWS: u32 = 256;

class Floats {
  @inline
  static ofDoubles(at: u32): v128 {
    return i64x2.shuffle(
      f32x4.demote_f64x2_zero(v128.load(at)),
      f32x4.demote_f64x2_zero(v128.load(at, 16)),
      0,
      2,
    );
  }

  @inline
  static addLanes(total: u32, lanes: v128): void {
    const low =
      f64(f32x4.extract_lane(lanes, 0)) + f64(f32x4.extract_lane(lanes, 1));
    const high =
      f64(f32x4.extract_lane(lanes, 2)) + f64(f32x4.extract_lane(lanes, 3));
    store<f64>(total, load<f64>(total) + (low + high));
  }

  @inline
  static round(values: v128): v128 {
    return i32x4.trunc_sat_f32x4_s(f32x4.nearest(values));
  }
}

class Losses {
  /** Inlined for each loss. */
  @inline
  static run(
    loss: u32,
    shape: f32,
    scores: u32,
    targets: u32,
    weights: u32,
    from: u32,
    to: u32,
    amounts: u32,
    totals: u32,
  ): void {
    const zero = f32x4.splat(0);
    const one = f32x4.splat(1);
    const given = f32x4.splat(shape);
    let sizes = zero;
    let hessians = zero;
    let losses = zero;
    for (let row = from; row < to; row += 4) {
      const y = v128.load(targets + (row << 2));
      const score =
        loss === SOFTMAX
          ? v128.load(scores + (row << 2))
          : Floats.ofDoubles(scores + (row << 3));
      const residual = f32x4.sub(y, score);
      let gradient = residual;
      let hessian = one;
      let term = zero;
      if (loss === SQUARED) term = f32x4.mul(residual, residual);
      else if (loss === QUANTILE) {
        gradient = v128.or(
          v128.and(f32x4.gt(residual, zero), given),
          v128.and(f32x4.lt(residual, zero), f32x4.sub(given, one)),
        );
        term = f32x4.mul(gradient, residual);
      } else if (loss === HUBER) {
        // The weight of iteratively reweighted least squares stands in for a Hessian that would be 0.
        hessian = f32x4.div(given, f32x4.pmax(given, f32x4.abs(residual)));
        gradient = f32x4.mul(residual, hessian);
        term = f32x4.mul(
          gradient,
          f32x4.sub(residual, f32x4.mul(gradient, f32x4.splat(0.5))),
        );
      } else if (loss === TWEEDIE) {
        const excess = f32x4.sub(given, one);
        const rest = f32x4.sub(one, excess);
        const actual = f32x4.mul(
          y,
          Elementary.exp(f32x4.neg(f32x4.mul(excess, score))),
        );
        const expected = Elementary.exp(f32x4.mul(rest, score));
        gradient = f32x4.sub(actual, expected);
        hessian = f32x4.add(
          f32x4.mul(excess, actual),
          f32x4.mul(rest, expected),
        );
        // Half the deviance. Near a perfect fit its terms cancel, and Newton's estimate of it is more exact.
        const logY = Elementary.log(y);
        const atBest = v128.and(
          f32x4.gt(y, zero),
          Elementary.exp(f32x4.mul(rest, logY)),
        );
        const far =
          shape === 1
            ? f32x4.sub(f32x4.mul(y, f32x4.sub(logY, score)), gradient)
            : f32x4.add(
                f32x4.div(f32x4.sub(actual, atBest), excess),
                f32x4.div(f32x4.sub(expected, atBest), rest),
              );
        const step = f32x4.div(gradient, hessian);
        const near = f32x4.mul(f32x4.mul(step, gradient), f32x4.splat(0.5));
        term = v128.bitselect(
          near,
          far,
          f32x4.lt(f32x4.abs(step), f32x4.splat(0.01)),
        );
      } else if (loss === LOGISTIC) {
        const odds = Elementary.exp(f32x4.neg(f32x4.abs(score)));
        const likelier = f32x4.div(one, f32x4.add(one, odds));
        const other = f32x4.mul(odds, likelier);
        gradient = f32x4.sub(
          y,
          v128.bitselect(other, likelier, f32x4.lt(score, zero)),
        );
        hessian = f32x4.mul(likelier, other);
        term = f32x4.sub(
          f32x4.sub(f32x4.pmax(zero, score), f32x4.mul(y, score)),
          Elementary.log(likelier),
        );
      } else {
        const isOwn = f32x4.eq(y, given);
        gradient = f32x4.sub(v128.and(isOwn, one), score);
        hessian = f32x4.mul(score, f32x4.sub(one, score));
        term = v128.and(isOwn, f32x4.neg(Elementary.log(score)));
      }
      v128.store(amounts + (row << 3), gradient);
      v128.store(amounts + (row << 3), hessian, 16);
      const weight = v128.load(weights + (row << 2));
      sizes = f32x4.add(sizes, f32x4.mul(weight, f32x4.abs(gradient)));
      hessians = f32x4.add(hessians, f32x4.mul(weight, hessian));
      // In double precision, or one outlier's loss would hide every change in the others'.
      term = f32x4.mul(weight, term);
      const high = f64x2.promote_low_f32x4(i64x2.shuffle(term, term, 1, 0));
      losses = f64x2.add(
        losses,
        f64x2.add(f64x2.promote_low_f32x4(term), high),
      );
    }
    Floats.addLanes(totals, sizes);
    Floats.addLanes(totals + 8, hessians);
    const sum = f64x2.extract_lane(losses, 0) + f64x2.extract_lane(losses, 1);
    store<f64>(totals, load<f64>(totals, 16) + sum, 16);
  }
}

/**
 * `shape` is the quantile, Huber's delta, Tweedie's power, or the class whose probabilities `scores` are.
 * `totals` gets three weighted sums as f64: of the gradients' sizes, the Hessians and the losses.
 */
export function computeGradients(
  loss: u32,
  shape: f32,
  scores: u32,
  targets: u32,
  weights: u32,
  count: u32,
  amounts: u32,
  totals: u32,
): void {
  memory.fill(totals, 0, 24);
  for (let from: u32 = 0; from < count; from += RUN_ROWS) {
    const to = min(count, from + RUN_ROWS);
    if (loss === SQUARED) {
      Losses.run(
        SQUARED,
        shape,
        scores,
        targets,
        weights,
        from,
        to,
        amounts,
        totals,
      );
    } else if (loss === LOGISTIC) {
      Losses.run(
        LOGISTIC,
        shape,
        scores,
        targets,
        weights,
        from,
        to,
        amounts,
        totals,
      );
    } else {
      Losses.run(
        loss,
        shape,
        scores,
        targets,
        weights,
        from,
        to,
        amounts,
        totals,
      );
    }
  }
}

/** Writes the amounts to the rows' records as whole numbers. With `copies`, a row is rounded once and then counted that often, just as if it were repeated. */
export function quantise(
  amounts: u32,
  count: u32,
  weights: u32,
  copies: u32,
  gradientScale: f32,
  hessianScale: f32,
  records: u32,
  stride: u32,
): void {
  for (let row: u32 = 0; row < count; row += 4) {
    const at = amounts + (row << 3);
    const weight =
      copies === 0 ? v128.load(weights + (row << 2)) : f32x4.splat(1);
    let gradients = Floats.round(
      f32x4.mul(f32x4.mul(v128.load(at), f32x4.splat(gradientScale)), weight),
    );
    let hessians = Floats.round(
      f32x4.mul(
        f32x4.mul(v128.load(at, 16), f32x4.splat(hessianScale)),
        weight,
      ),
    );
    if (copies !== 0) {
      gradients = i32x4.mul(gradients, v128.load(copies + (row << 2)));
      hessians = i32x4.mul(hessians, v128.load(copies + (row << 2)));
    }
    const first = i32x4.shuffle(gradients, hessians, 0, 4, 1, 5);
    const second = i32x4.shuffle(gradients, hessians, 2, 6, 3, 7);
    v128.store64_lane(records, first, 0);
    v128.store64_lane(records + stride, first, 1);
    v128.store64_lane(records + 2 * stride, second, 0);
    v128.store64_lane(records + 3 * stride, second, 1);
    records += 4 * stride;
  }
}

/** The softmax. Scores and probabilities both have `rows` values for one class after another. */
export function writeProbabilities(
  scores: u32,
  rows: u32,
  classes: u32,
  probabilities: u32,
): void {
  const end = rows * classes;
  for (let row: u32 = 0; row < rows; row += 4) {
    let most = f32x4.splat(-Infinity);
    for (let at = row; at < end; at += rows) {
      most = f32x4.pmax(most, Floats.ofDoubles(scores + (at << 3)));
    }
    let sum = f32x4.splat(0);
    for (let at = row; at < end; at += rows) {
      const odds = Elementary.exp(
        f32x4.sub(Floats.ofDoubles(scores + (at << 3)), most),
      );
      v128.store(probabilities + (at << 2), odds);
      sum = f32x4.add(sum, odds);
    }
    for (let at = row; at < end; at += rows) {
      const probability = probabilities + (at << 2);
      v128.store(probability, f32x4.div(v128.load(probability), sum));
    }
  }
}
