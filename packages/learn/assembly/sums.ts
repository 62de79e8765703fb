// Wide cells, for rows that have weights or one of many classes. A cell is one sum for each output
// and then the sum of weights. A row adds weight × target to output 0, or else its weight to the
// output of its class. `cellBytes` is 16 × (outputs + 1), and each feature has 256 cells.
//
// A sum is one f64x2: a multiple of a coarse step, and the rest as a multiple of a fine one.
// src/trees/wide-cells.ts chooses the steps so that both halves add up without rounding.
import { Scores } from "./histogram";

class Sums {
  @inline
  static add(sum: u32, amount: v128): void {
    v128.store(sum, f64x2.add(v128.load(sum), amount));
  }

  @inline
  static value(sum: v128): f64 {
    return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
  }

  /** A weight is far above the fine step, so only a cell with no rows has none. */
  @inline
  static isEmpty(cell: u32, cellBytes: u32): bool {
    return !v128.any_true(v128.load(cell + cellBytes - 16));
  }
}

/** The largest size of any record's target. */
export function widestTarget(records: u32, count: u32, stride: u32): f64 {
  let widest: i64 = 0;
  for (let row: u32 = 1; row <= count; row++) {
    widest = max(widest, abs(load<i64>(records + row * stride - 8) >> 16));
  }
  return f64(widest);
}

/**
 * Adds records to the cells of the `featureCount` features that are listed as u32 at `features`.
 * `steps` are four f64, all powers of two: the coarse steps of amounts and of weights, then the fine.
 */
export function addToSums(
  records: u32,
  count: u32,
  stride: u32,
  hasWeights: bool,
  features: u32,
  featureCount: u32,
  steps: u32,
  cells: u32,
  cellBytes: u32,
): void {
  const coarseStep = v128.load(steps);
  const fineStep = v128.load(steps, 16);
  const perCoarse = f64x2.div(f64x2.splat(1), coarseStep);
  const perFine = f64x2.div(f64x2.splat(1), fineStep);
  const hasClasses = cellBytes > 32;
  const end = records + count * stride;
  const lastFeature = features + (featureCount << 2);
  for (let record = records; record !== end; record += stride) {
    const tail = record + stride - 8;
    const target = load<i64>(tail) >> 16;
    let weight = f64(load<u8>(tail, 1));
    if (hasWeights) weight *= load<f64>(tail - 7);
    const both = f64x2(hasClasses ? weight : f64(target) * weight, weight);
    const coarse = f64x2.mul(
      f64x2.nearest(f64x2.mul(both, perCoarse)),
      coarseStep,
    );
    const rest = f64x2.sub(both, coarse);
    const fine = f64x2.mul(f64x2.nearest(f64x2.mul(rest, perFine)), fineStep);
    const amounts = v128.shuffle<f64>(coarse, fine, 0, 2);
    const weights = v128.shuffle<f64>(coarse, fine, 1, 3);
    const output = hasClasses ? u32(target) << 4 : 0;
    let first = cells;
    for (let feature = features; feature !== lastFeature; feature += 4) {
      const cell =
        first + u32(load<u8>(record + load<u32>(feature))) * cellBytes;
      Sums.add(cell + output, amounts);
      Sums.add(cell + cellBytes - 16, weights);
      first += cellBytes << 8;
    }
  }
}

/** Writes the bins whose cells have rows to `bins`, a byte each, and returns how many they are. */
export function listBins(
  cells: u32,
  count: u32,
  cellBytes: u32,
  bins: u32,
): u32 {
  let listed: u32 = 0;
  for (let bin: u32 = 0; bin < count; bin++) {
    store<u8>(bins + listed, bin);
    listed += u32(!Sums.isEmpty(cells + bin * cellBytes, cellBytes));
  }
  return listed;
}

/**
 * As `scanCells`, for the `count` cells that `bins` lists in order, which add up to the cell `total`.
 * It leaves them empty. The gain is added over the outputs that are listed as bytes at `outputs`,
 * which for classes makes it Gini's. Means that differ by no more than `blur` count as equal.
 * `left` is a spare cell, and `out` gets the left side's cell and then its last rank as an f64.
 */
export function scanSums(
  cells: u32,
  cellBytes: u32,
  bins: u32,
  count: u32,
  outputs: u32,
  outputCount: u32,
  total: u32,
  leastWeight: f64,
  penalty: f64,
  blur: f64,
  toBeat: f64,
  left: u32,
  out: u32,
): f64 {
  const weightAt = cellBytes - 16;
  const weights = v128.load(total + weightAt);
  const weight = Sums.value(weights);
  const nothing = f64x2.splat(0);
  for (let at: u32 = 0; at < cellBytes; at += 16) {
    v128.store(left + at, nothing);
  }
  let leftWeights = nothing;
  let best = toBeat;
  for (let rank: u32 = 0; rank < count; rank++) {
    const cell = cells + u32(load<u8>(bins + rank)) * cellBytes;
    leftWeights = f64x2.add(leftWeights, v128.load(cell + weightAt));
    v128.store(cell + weightAt, nothing);
    const leftWeight = Sums.value(leftWeights);
    const rightWeight = Sums.value(f64x2.sub(weights, leftWeights));
    let score: f64 = 0;
    for (let index: u32 = 0; index < outputCount; index++) {
      const at = u32(load<u8>(outputs + index)) << 4;
      const sums = v128.load(total + at);
      const leftSums = f64x2.add(v128.load(left + at), v128.load(cell + at));
      v128.store(left + at, leftSums);
      v128.store(cell + at, nothing);
      const leftSum = Sums.value(leftSums);
      const rightSum = Sums.value(f64x2.sub(sums, leftSums));
      score +=
        penalty === 0
          ? Scores.contrast(leftSum, leftWeight, rightSum, rightWeight)
          : Scores.fit(leftSum, leftWeight, penalty) +
            Scores.fit(rightSum, rightWeight, penalty) -
            Scores.fit(Sums.value(sums), weight, penalty);
    }
    if (leftWeight < leastWeight || rightWeight < leastWeight) continue;
    const product = leftWeight * rightWeight;
    score = penalty === 0 ? score / product : score * weight;
    if (score > best && score > blur * blur * product) {
      best = score;
      v128.store(left + weightAt, leftWeights);
      for (let at: u32 = 0; at < cellBytes; at += 16) {
        v128.store(out + at, v128.load(left + at));
      }
      store<f64>(out + cellBytes, f64(rank));
    }
  }
  return best;
}
