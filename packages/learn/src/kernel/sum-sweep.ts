import { MS_PER_DAY } from "@gridfold/spec";
import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import { inTimeOrder } from "./orders.js";
import type { Readings } from "./readings.js";
import {
  LANES_PER_PASS,
  PASS_BYTES,
  SUMS_BYTES,
  type Axis,
  type Sweep,
  type WeightTables,
} from "./weight-tables.js";

/** A total is two doubles: Σ y and the number of readings. */
const TOTAL_BYTES = 16;

/** The totals of the readings so far, by site, by day and by clock time. */
class History {
  readonly bySite: Address;
  readonly byDay: Address;
  readonly byClock: Address;
  /** That of the reading which comes next, counted from the first. */
  day = 0;
  private added = 0;
  private readonly order: ReturnType<typeof inTimeOrder>;

  constructor(
    private readonly arena: Arena,
    private readonly readings: Readings,
  ) {
    const zeros = (count: number) => {
      const totals = arena.allocate(count * TOTAL_BYTES);
      arena.doublesAt(totals, 2 * count).fill(0);
      return totals;
    };
    this.order = inTimeOrder(readings);
    this.bySite = zeros(readings.latitudes.length);
    this.byDay = zeros(this.order.dayStarts.length);
    this.byClock = zeros(readings.clocks.length);
  }

  extendTo(cutoff: number): void {
    const { clocks, cellSites, firstDay } = this.readings;
    const { dayStarts, cells, values, cellClocks } = this.order;
    const { doubles } = this.arena;
    const add = (totals: Address, index: number, value: number) => {
      doubles[totals / 8 + 2 * index] += value;
      doubles[totals / 8 + 2 * index + 1]++;
    };
    for (; this.added < values.length; this.added++) {
      const { added } = this;
      while (added >= dayStarts[this.day + 1]) this.day++;
      const clock = cellClocks[cells[added]];
      if ((firstDay + this.day) * MS_PER_DAY + clocks[clock] >= cutoff) return;
      add(this.bySite, cellSites[cells[added]], values[added]);
      add(this.byDay, this.day, values[added]);
      add(this.byClock, clock, values[added]);
    }
  }
}

/**
 * A sum kernel needs only totals by site, by day and by clock time, so a × b × c widths cost
 * a + b + c passes over those. Queries must come in order of their cutoff: each adds the readings
 * that have become history since the last.
 */
export function sumSweep(
  arena: Arena,
  readings: Readings,
  tables: WeightTables,
): Sweep {
  const { clocks, latitudes, firstDay } = readings;
  const history = new History(arena, readings);
  const { bySite, byDay, byClock } = history;
  const axes = [tables.distance, tables.day, tables.hour];
  const sums = arena.allocate(
    Math.max(...axes.map((axis) => axis.passes)) * SUMS_BYTES,
  );

  return (query, weighted, total) => {
    const addTerm = (
      axis: Axis,
      totals: Address,
      count: number,
      centre: number,
      weights: Address,
    ) => {
      for (let pass = 0; pass < axis.passes; pass++) {
        arena.loops.weighTotals(
          totals,
          count,
          centre,
          weights + pass * PASS_BYTES,
          axis.stride,
          sums + pass * SUMS_BYTES,
        );
      }
      const { doubles } = arena;
      for (let candidate = 0; candidate < weighted.length; candidate++) {
        const lane = axis.laneOf[candidate];
        const at = sums / 8 + 2 * lane - (lane % LANES_PER_PASS);
        weighted[candidate] += doubles[at];
        total[candidate] += doubles[at + LANES_PER_PASS];
      }
    };
    history.extendTo(query.cutoff);
    addTerm(
      tables.distance,
      bySite,
      latitudes.length,
      0,
      tables.siteWeights(query),
    );
    addTerm(
      tables.day,
      byDay,
      history.day + 1,
      query.day - firstDay,
      tables.dayWeights,
    );
    addTerm(tables.hour, byClock, clocks.length, 0, tables.clockWeights(query));
  };
}
