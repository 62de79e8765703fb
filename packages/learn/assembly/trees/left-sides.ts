// Adds up the rows to the left of cuts that are already chosen. Four cuts share a pass, and their
// sums stay in registers. A mask stands in for a branch, which could not be predicted.
import { Amounts } from "./amounts";
import { Plan, Tally } from "./plan";

/** The passes of a large node take turns on so many rows, which stay in the cache. */
const ROWS_PER_BLOCK: u32 = 512;

const enum Kind {
  Narrow,
  Weighted,
  Classes,
}

class Inlined {
  @inline
  static maskOf(record: u32, tally: Tally): v128 {
    return v128.load(
      tally.masks + (u32(load<u8>(record + tally.feature)) << 4),
    );
  }

  /** Each caller gives a constant `kind`, and so gets a loop of its own. */
  @inline
  static addFour(
    plan: Plan,
    from: u32,
    to: u32,
    tallies: u32,
    kind: Kind,
  ): void {
    const stride = plan.stride;
    const a = Tally.at(tallies, 0);
    const b = Tally.at(tallies, 1);
    const c = Tally.at(tallies, 2);
    const d = Tally.at(tallies, 3);
    // The last sum of each cell, which for a narrow cell is all of it.
    let lastA = f64x2.splat(0);
    let lastB = lastA;
    let lastC = lastA;
    let lastD = lastA;
    for (let record = from; record !== to; record += stride) {
      const tail = record + stride - 8;
      const maskA = Inlined.maskOf(record, a);
      const maskB = Inlined.maskOf(record, b);
      const maskC = Inlined.maskOf(record, c);
      const maskD = Inlined.maskOf(record, d);
      const weight = kind === Kind.Narrow ? 0 : Amounts.weight(plan, tail);
      const last =
        kind === Kind.Narrow
          ? Amounts.narrow(tail)
          : Amounts.wideWeight(plan, weight);
      lastA = f64x2.add(lastA, v128.and(last, maskA));
      lastB = f64x2.add(lastB, v128.and(last, maskB));
      lastC = f64x2.add(lastC, v128.and(last, maskC));
      lastD = f64x2.add(lastD, v128.and(last, maskD));
      if (kind === Kind.Narrow) continue;
      const amount =
        kind === Kind.Classes ? last : Amounts.wideTarget(plan, tail, weight);
      const output = kind === Kind.Classes ? Amounts.classOffset(tail) : 0;
      Amounts.add(a.cells + output, v128.and(amount, maskA));
      Amounts.add(b.cells + output, v128.and(amount, maskB));
      Amounts.add(c.cells + output, v128.and(amount, maskC));
      Amounts.add(d.cells + output, v128.and(amount, maskD));
    }
    const lastAt = plan.cellBytes - 16;
    Amounts.add(a.cells + lastAt, lastA);
    Amounts.add(b.cells + lastAt, lastB);
    Amounts.add(c.cells + lastAt, lastC);
    Amounts.add(d.cells + lastAt, lastD);
  }
}

/** Adds the rows that go left to the first cell of each of the first of the plan's `cutTallies`. */
export function tallyLeftSides(
  plan: Plan,
  records: u32,
  count: u32,
  tallyCount: u32,
): void {
  // The last four are filled up with cuts that send nothing left.
  for (let index = tallyCount; index & 3; index++) {
    const unused = Tally.at(plan.cutTallies, index);
    unused.feature = 0;
    unused.cells = plan.spare;
    unused.masks = plan.maskRamp + (256 << 4);
  }
  for (let row: u32 = 0; row < count; row += ROWS_PER_BLOCK) {
    const from = records + row * plan.stride;
    const to = from + min(ROWS_PER_BLOCK, count - row) * plan.stride;
    for (let first: u32 = 0; first < tallyCount; first += 4) {
      const four = u32(changetype<usize>(Tally.at(plan.cutTallies, first)));
      if (!plan.isWide) Inlined.addFour(plan, from, to, four, Kind.Narrow);
      else if (plan.outputs > 1) {
        Inlined.addFour(plan, from, to, four, Kind.Classes);
      } else Inlined.addFour(plan, from, to, four, Kind.Weighted);
    }
  }
}
