import { Plan } from "./plan";

/** What one record adds to a cell. `tail` is the address of its last eight bytes. */
export class Amounts {
  @inline
  static add(sum: u32, amount: v128): void {
    v128.store(sum, f64x2.add(v128.load(sum), amount));
  }

  /** A narrow cell: (weight × target, weight). */
  @inline
  static narrow(tail: u32): v128 {
    const weight = f64(load<u8>(tail, 1));
    return f64x2(f64(load<i64>(tail) >> 16) * weight, weight);
  }

  @inline
  static weight(plan: Plan, tail: u32): f64 {
    const draws = f64(load<u8>(tail, 1));
    return plan.hasWeights ? draws * load<f64>(tail - 7) : draws;
  }

  /** A wide sum of one value, in the coarse and fine `steps`. Their inverses follow them. */
  @inline
  static split(value: f64, steps: usize): v128 {
    const coarse = nearest(value * load<f64>(steps, 16)) * load<f64>(steps);
    return f64x2(
      coarse,
      nearest((value - coarse) * load<f64>(steps, 24)) * load<f64>(steps, 8),
    );
  }

  @inline
  static wideWeight(plan: Plan, weight: f64): v128 {
    if (!plan.hasWeights) return f64x2(weight, 0);
    return Amounts.split(
      weight,
      changetype<usize>(plan) + offsetof<Plan>("coarseWeight"),
    );
  }

  @inline
  static wideTarget(plan: Plan, tail: u32, weight: f64): v128 {
    const amount = f64(load<i64>(tail) >> 16) * weight;
    return Amounts.split(
      amount,
      changetype<usize>(plan) + offsetof<Plan>("coarseAmount"),
    );
  }

  /** Where in a wide cell the record's class is. */
  @inline
  static classOffset(tail: u32): u32 {
    return u32(load<u8>(tail, 2)) << 4;
  }
}
