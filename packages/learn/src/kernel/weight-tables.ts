import { groupBy } from "../numeric/group-by.js";
import type { Arena } from "../wasm/arena.js";
import type { Address } from "../wasm/loops.js";
import {
  clockExponent,
  dayExponent,
  distanceExponent,
  siteAngles,
  weightOf,
  type KernelParams,
} from "./exponents.js";
import type { Query, Readings } from "./readings.js";

/** As in assembly/kernel.ts, which describes tables and sets of sums. */
export const LANES_PER_PASS = 6;
export const PASS_BYTES = 8 * LANES_PER_PASS;
export const SUMS_BYTES = 2 * PASS_BYTES;

/** Tables for places and clock times that queries come back to are kept, up to this size. */
const KEPT_BYTES = 64 * 2 ** 20;

/** One of the three kernels, with a lane for each distinct setting among the candidates. */
export class Axis {
  /** For each lane, a candidate that has its setting. */
  readonly lanes: KernelParams[];
  readonly laneOf: Int32Array;
  readonly passes: number;
  readonly stride: number;

  constructor(
    candidates: KernelParams[],
    settingOf: (params: KernelParams) => string,
  ) {
    const groups = groupBy(candidates.keys(), (index) =>
      settingOf(candidates[index]),
    );
    // Seasonal lanes come together, because a pass of only those shares more work.
    const isSeasonal = ([first]: number[]) =>
      Number(candidates[first].dayDistance === "seasonal");
    groups.sort((a, b) => isSeasonal(b) - isSeasonal(a));
    this.lanes = groups.map(([first]) => candidates[first]);
    this.laneOf = new Int32Array(candidates.length);
    groups.forEach((members, lane) =>
      members.forEach((index) => (this.laneOf[index] = lane)),
    );
    this.passes = Math.ceil(groups.length / LANES_PER_PASS);
    this.stride = this.passes * PASS_BYTES;
  }

  fill(
    arena: Arena,
    table: Address,
    rows: number,
    exponentOf: (row: number, params: KernelParams) => number,
  ): void {
    const width = this.stride / 8;
    const weights = arena.doublesAt(table, rows * width).fill(0);
    this.lanes.forEach((params, lane) => {
      for (let row = 0; row < rows; row++) {
        weights[row * width + lane] = weightOf(exponentOf(row, params));
      }
    });
  }
}

/** Tables of one size, by key. When the room is used up, it starts over. */
class KeptTables {
  private readonly tables = new Map<unknown, Address>();
  private readonly room: Address[] = [];

  constructor(
    private readonly arena: Arena,
    private readonly bytes: number,
  ) {}

  get(key: unknown, fill: (table: Address) => void): Address {
    const known = this.tables.get(key);
    if (known !== undefined) return known;
    if (this.tables.size * this.bytes > KEPT_BYTES) this.tables.clear();
    const table = (this.room[this.tables.size] ??= this.arena.allocate(
      this.bytes,
    ));
    fill(table);
    this.tables.set(key, table);
    return table;
  }
}

/** Every `exp` that a grid needs, so that the loops over readings need none. */
export class WeightTables {
  readonly distance: Axis;
  readonly day: Axis;
  readonly hour: Axis;
  /** By days apart. */
  readonly dayWeights: Address;
  readonly dayRows: number;
  private readonly places: KeptTables;
  private readonly clocks: KeptTables;

  constructor(
    private readonly arena: Arena,
    private readonly readings: Readings,
    candidates: KernelParams[],
    mostDaysApart: number,
  ) {
    this.distance = new Axis(
      candidates,
      (params) => `${params.hDistanceKm} ${params.earthRadiusKm}`,
    );
    this.day = new Axis(
      candidates,
      (params) => `${params.hDays} ${params.dayDistance}`,
    );
    this.hour = new Axis(
      candidates,
      (params) => `${params.hHours} ${params.hourDistance}`,
    );
    this.dayRows = mostDaysApart + 1;
    this.dayWeights = arena.allocate(this.dayRows * this.day.stride);
    this.day.fill(arena, this.dayWeights, this.dayRows, dayExponent);
    this.places = new KeptTables(
      arena,
      readings.latitudes.length * this.distance.stride,
    );
    this.clocks = new KeptTables(
      arena,
      readings.clocks.length * this.hour.stride,
    );
  }

  siteWeights(query: Query): Address {
    return this.places.get(`${query.latitude} ${query.longitude}`, (table) => {
      const angles = siteAngles(this.readings, query);
      this.distance.fill(this.arena, table, angles.length, (site, params) =>
        distanceExponent(angles[site], params),
      );
    });
  }

  clockWeights(query: Query): Address {
    const { clocks } = this.readings;
    return this.clocks.get(query.clock, (table) =>
      this.hour.fill(this.arena, table, clocks.length, (row, params) =>
        clockExponent(clocks[row], query.clock, params),
      ),
    );
  }
}

/** Adds one query's Σ w·y and Σ w, for every candidate, to `weighted` and `total`. */
export type Sweep = (
  query: Query,
  weighted: Float64Array,
  total: Float64Array,
) => void;
