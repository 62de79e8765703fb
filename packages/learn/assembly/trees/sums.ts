// Wide cells, for rows that have weights or one of many classes. A cell is one sum for each output
// and then the sum of weights. A row adds weight × target to output 0, or else its weight to the
// output of its class. `cellBytes` is 16 × (outputs + 1), and each feature has 256 cells.
//
// A sum is one f64x2: a multiple of a coarse step, and the rest as a multiple of a fine one.
// src/trees/plan.ts chooses the steps so that both halves add up without rounding.
import { Scores } from "./histogram";
import { Plan } from "./plan";

class Sums {
  @inline
  static value(sum: v128): f64 {
    return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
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
 * As `scanCells`. The gain is added over the outputs that the node has rows of, which for classes
 * makes it Gini's. Only their sums and the weight are written to the left side's cell.
 */
export function scanSums(
  plan: Plan,
  cells: u32,
  bins: u32,
  count: u32,
  only: i32,
  total: u32,
  empties: bool,
): i32 {
  const cellBytes = plan.cellBytes;
  const outputs = plan.present;
  const outputsEnd = outputs + plan.presentCount;
  const left = plan.spare;
  const penalty = plan.penalty;
  const weightAt = cellBytes - 16;
  const weights = v128.load(total + weightAt);
  const weight = Sums.value(weights);
  const nothing = f64x2.splat(0);
  for (let output = outputs; output !== outputsEnd; output++) {
    v128.store(left + (u32(load<u8>(output)) << 4), nothing);
  }
  let leftWeights = nothing;
  let bestRank = -1;
  for (let rank: u32 = 0; rank < count; rank++) {
    const cell = cells + u32(load<u8>(bins + rank)) * cellBytes;
    leftWeights = f64x2.add(leftWeights, v128.load(cell + weightAt));
    if (empties) v128.store(cell + weightAt, nothing);
    const leftWeight = Sums.value(leftWeights);
    const rightWeight = Sums.value(f64x2.sub(weights, leftWeights));
    let score: f64 = 0;
    for (let output = outputs; output !== outputsEnd; output++) {
      const at = u32(load<u8>(output)) << 4;
      const sums = v128.load(total + at);
      const leftSums = f64x2.add(v128.load(left + at), v128.load(cell + at));
      v128.store(left + at, leftSums);
      if (empties) v128.store(cell + at, nothing);
      const leftSum = Sums.value(leftSums);
      const rightSum = Sums.value(f64x2.sub(sums, leftSums));
      score +=
        penalty === 0
          ? Scores.contrast(leftSum, leftWeight, rightSum, rightWeight)
          : Scores.fit(leftSum, leftWeight, penalty) +
            Scores.fit(rightSum, rightWeight, penalty) -
            Scores.fit(Sums.value(sums), weight, penalty);
    }
    if (leftWeight < plan.leastWeight || rightWeight < plan.leastWeight) {
      continue;
    }
    const product = leftWeight * rightWeight;
    score = penalty === 0 ? score / product : score * weight;
    if (!(score > plan.score)) continue;
    // A cut that was chosen beforehand need not gain anything.
    if (
      only < 0 ? score > plan.blur * plan.blur * product : only === i32(rank)
    ) {
      plan.score = score;
      bestRank = rank;
      v128.store(plan.found + weightAt, leftWeights);
      for (let output = outputs; output !== outputsEnd; output++) {
        const at = u32(load<u8>(output)) << 4;
        v128.store(plan.found + at, v128.load(left + at));
      }
    }
  }
  return bestRank;
}
