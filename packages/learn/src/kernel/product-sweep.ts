import { chunksOf } from "../numeric/group-by.js";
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

/** The readings in the arena, and each clock time's sums over its sites for every distance lane. */
class ClockSums {
  readonly sums: Address;
  private readonly records: Address;
  private readonly slotSites: Address;

  constructor(
    private readonly arena: Arena,
    private readonly readings: Readings,
    private readonly tables: WeightTables,
  ) {
    const order = inClockOrder(readings);
    this.records = arena.copyIn(order.records);
    this.slotSites = arena.copyIn(order.slotSites);
    this.sums = arena.allocate(
      tables.distance.lanes.length * readings.clocks.length * SUMS_BYTES,
    );
  }

  /** Brings one pass's cells up to the query, and weighs them by their sites. */
  fill(
    byCell: CellSums,
    pass: number,
    query: Query,
    siteWeights: Address,
  ): void {
    const { loops } = this.arena;
    const { distance, day, dayWeights } = this.tables;
    const { clocks, clockStarts } = this.readings;
    const { recordStarts } = inClockOrder(this.readings);
    for (let clock = 0; clock < clocks.length; clock++) {
      const sums = byCell.sums + clockStarts[clock] * SUMS_BYTES;
      const cells = loops.addToCells(
        this.records + recordStarts[clock] * RECORD_BYTES,
        recordStarts[clock + 1] - recordStarts[clock],
        query.day,
        dayLimit(query.cutoff, clocks[clock]),
        dayWeights + pass * PASS_BYTES,
        day.stride,
        sums,
        byCell.progress + clock * PROGRESS_BYTES,
      );
      loops.weighSums(
        sums,
        this.slotSites + 4 * clockStarts[clock],
        cells,
        siteWeights,
        distance.stride,
        distance.lanes.length,
        this.sums + clock * SUMS_BYTES,
        clocks.length * SUMS_BYTES,
      );
    }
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
  const { distance, day, hour } = tables;
  const { clocks } = readings;
  const order = inClockOrder(readings);
  const byClock = new ClockSums(arena, readings, tables);
  const clockRows = arena.copyIn(Int32Array.from(clocks.keys()));

  const distances = distance.lanes.length;
  const passes = chunksOf(day.lanes, LANES_PER_PASS).map(
    (lanes) => new CellSums(arena, readings, lanes),
  );
  // A set of sums for each pass, distance and hour lane.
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
      byClock.fill(byCell, pass, query, siteWeights);
      for (let lane = 0; lane < distances; lane++) {
        const sums = byClock.sums + lane * clocks.length * SUMS_BYTES;
        arena.loops.weighSums(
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
