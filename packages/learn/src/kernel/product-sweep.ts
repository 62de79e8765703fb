import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import { DayShift } from "./day-shift.js";
import { SEASONAL_PERIOD, type KernelParams } from "./exponents.js";
import { inClockOrder } from "./orders.js";
import { dayLimit, type Query, type Readings } from "./readings.js";
import {
  LANES_PER_PASS,
  PASS_BYTES,
  SUMS_BYTES,
  type Sweep,
  type WeightTables,
} from "./weight-tables.js";

const RECORD_BYTES = 16;
const PROGRESS_BYTES = 8;

/**
 * Every cell's sums for one pass of day lanes. They depend only on the query's day and cutoff,
 * so a later query with the same day weights just adds the readings that came in between.
 */
class CellSums {
  readonly sums: Address;
  /** For each clock. */
  readonly progress: Address;
  private readonly end: Address;
  private readonly period: number;
  private last: Query | undefined;

  constructor(
    private readonly arena: Arena,
    { cellSites, clocks }: Readings,
    lanes: KernelParams[],
  ) {
    const size = cellSites.length * SUMS_BYTES + clocks.length * PROGRESS_BYTES;
    this.sums = arena.allocate(size);
    this.progress = this.sums + cellSites.length * SUMS_BYTES;
    this.end = this.sums + size;
    this.period = lanes.every(({ dayDistance }) => dayDistance === "seasonal")
      ? SEASONAL_PERIOD
      : Infinity;
  }

  prepareFor(query: Query, hasShifted: boolean): void {
    const { last } = this;
    const goesOn =
      last &&
      (query.day - last.day) % this.period === 0 &&
      query.cutoff >= last.cutoff;
    if (!goesOn || (hasShifted && this.period === Infinity)) {
      this.arena.bytes.fill(0, this.sums, this.end);
    }
    this.last = query;
  }
}

/**
 * A product kernel is Σ over clocks of k_hour × Σ over sites of k_distance × Σ over days of
 * k_day × y. So for a × b × c widths a reading costs b steps, a cell a × b, and only a clock
 * time a × b × c.
 */
export function productSweep(
  arena: Arena,
  readings: Readings,
  tables: WeightTables,
): Sweep {
  const { loops } = arena;
  const { distance, day, hour } = tables;
  const { clocks, clockStarts } = readings;
  const order = inClockOrder(readings);
  const { recordStarts } = order;
  const records = arena.copyIn(order.records);
  const slotSites = arena.copyIn(order.slotSites);
  const clockRows = arena.copyIn(Int32Array.from(clocks.keys()));

  const distances = distance.lanes.length;
  const passes = Array.from(
    { length: day.passes },
    (_, pass) =>
      new CellSums(
        arena,
        readings,
        day.lanes.slice(pass * LANES_PER_PASS, (pass + 1) * LANES_PER_PASS),
      ),
  );
  // A set of sums for each distance lane and clock, and for each pass, distance and hour lane.
  const byClock = arena.allocate(distances * clocks.length * SUMS_BYTES);
  const totals = arena.allocate(
    day.passes * distances * hour.lanes.length * SUMS_BYTES,
  );
  const totalsOf = (pass: number, distanceLane: number) =>
    totals + (pass * distances + distanceLane) * hour.lanes.length * SUMS_BYTES;
  // Where each candidate finds its Σ w·y, counted in doubles.
  const places = Array.from(day.laneOf, (lane, candidate) => {
    const sums = totalsOf(
      Math.floor(lane / LANES_PER_PASS),
      distance.laneOf[candidate],
    );
    return (
      (sums + hour.laneOf[candidate] * SUMS_BYTES) / 8 + (lane % LANES_PER_PASS)
    );
  });

  const shift = day.lanes.some(({ dayDistance }) => dayDistance === "absolute")
    ? new DayShift(arena, tables)
    : undefined;

  return (query, weighted, total) => {
    const hasShifted =
      shift?.moveTo(Math.max(0, query.day - order.latestDay(query.cutoff))) ??
      false;
    const siteWeights = tables.siteWeights(query);
    const clockWeights = tables.clockWeights(query);
    passes.forEach((byCell, pass) => {
      byCell.prepareFor(query, hasShifted);
      for (let clock = 0; clock < clocks.length; clock++) {
        const sums = byCell.sums + clockStarts[clock] * SUMS_BYTES;
        const cells = loops.addToCells(
          records + recordStarts[clock] * RECORD_BYTES,
          recordStarts[clock + 1] - recordStarts[clock],
          query.day,
          dayLimit(query.cutoff, clocks[clock]),
          tables.dayWeights + pass * PASS_BYTES,
          day.stride,
          sums,
          byCell.progress + clock * PROGRESS_BYTES,
        );
        const sites = slotSites + 4 * clockStarts[clock];
        const out = byClock + clock * SUMS_BYTES;
        loops.weighSums(
          sums,
          sites,
          cells,
          siteWeights,
          distance.stride,
          distances,
          out,
          clocks.length * SUMS_BYTES,
        );
      }
      for (let lane = 0; lane < distances; lane++) {
        const sums = byClock + lane * clocks.length * SUMS_BYTES;
        loops.weighSums(
          sums,
          clockRows,
          clocks.length,
          clockWeights,
          hour.stride,
          hour.lanes.length,
          totalsOf(pass, lane),
          SUMS_BYTES,
        );
      }
    });
    const { doubles } = arena;
    places.forEach((place, candidate) => {
      weighted[candidate] += doubles[place];
      total[candidate] += doubles[place + LANES_PER_PASS];
    });
  };
}
