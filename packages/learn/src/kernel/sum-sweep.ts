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
  const { clocks, cellSites, firstDay } = readings;
  const { dayStarts, cells, values, cellClocks } = inTimeOrder(readings);

  const siteCount = readings.latitudes.length;
  const [bySite, byDay, byClock] = [
    siteCount,
    dayStarts.length,
    clocks.length,
  ].map((count) => {
    const totals = arena.allocate(count * TOTAL_BYTES);
    arena.doublesAt(totals, 2 * count).fill(0);
    return totals;
  });
  const axes = [tables.distance, tables.day, tables.hour];
  const sums = arena.allocate(
    Math.max(...axes.map((axis) => axis.passes)) * SUMS_BYTES,
  );
  let added = 0;
  let day = 0;

  function addHistory(cutoff: number): void {
    const { doubles } = arena;
    const add = (totals: Address, index: number, value: number) => {
      doubles[totals / 8 + 2 * index] += value;
      doubles[totals / 8 + 2 * index + 1]++;
    };
    for (; added < values.length; added++) {
      while (added >= dayStarts[day + 1]) day++;
      const clock = cellClocks[cells[added]];
      if ((firstDay + day) * MS_PER_DAY + clocks[clock] >= cutoff) return;
      add(bySite, cellSites[cells[added]], values[added]);
      add(byDay, day, values[added]);
      add(byClock, clock, values[added]);
    }
  }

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
    addHistory(query.cutoff);
    addTerm(tables.distance, bySite, siteCount, 0, tables.siteWeights(query));
    addTerm(
      tables.day,
      byDay,
      day + 1,
      query.day - firstDay,
      tables.dayWeights,
    );
    addTerm(tables.hour, byClock, clocks.length, 0, tables.clockWeights(query));
  };
}
