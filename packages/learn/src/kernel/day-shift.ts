import type { Arena } from "../wasm/arena.js";
import { dayExponent, weightOf } from "./exponents.js";
import type { WeightTables } from "./weight-tables.js";

/** Below this exponent the weights are far from underflow, and are left as they are. */
const WORTH_SHIFTING = 20;

/**
 * In a backtest every reading may lie years before the query, and absolute day weights are then
 * all 0. A factor common to all readings cancels in a product, so this rewrites such lanes of the
 * day table as multiples of the latest reading's weight. That keeps those rows on the fast path.
 */
export class DayShift {
  private gap = 0;
  /** By lane: where the rewritten rows, which start at `gap`, end. */
  private readonly ends: number[];

  constructor(
    private readonly arena: Arena,
    private readonly tables: WeightTables,
  ) {
    this.ends = tables.day.lanes.map(() => 0);
  }

  /** `gap` is the days from the latest reading in history to the query. Returns whether it changed. */
  moveTo(gap: number): boolean {
    if (gap === this.gap) return false;
    const { day, dayWeights, dayRows } = this.tables;
    const width = day.stride / 8;
    const weights = this.arena.doublesAt(dayWeights, dayRows * width);
    day.lanes.forEach((params, lane) => {
      for (let row = this.gap; row < this.ends[lane]; row++) {
        weights[row * width + lane] = weightOf(dayExponent(row, params));
      }
      const shift =
        params.dayDistance === "absolute" ? dayExponent(gap, params) : 0;
      let row = gap;
      for (
        let weight = 1;
        shift > WORTH_SHIFTING && weight > 0 && row < dayRows;
        row++
      ) {
        weight = weightOf(dayExponent(row, params) - shift);
        weights[row * width + lane] = weight;
      }
      this.ends[lane] = row;
    });
    this.gap = gap;
    return true;
  }
}
