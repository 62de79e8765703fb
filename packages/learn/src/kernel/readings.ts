import { MS_PER_DAY } from "@gridfold/spec";
import { CHUNK_ROWS } from "../features/encoding.js";
import type { Examples } from "../features/training.js";
import { CellNumbers } from "./cell-numbers.js";

/**
 * Station readings, grouped so that a kernel factors. A site is a position, a clock is a time of
 * day, and a cell is the readings of one site at one clock, which differ only in their day.
 *
 * Cells are ordered by clock and then site, and a cell's readings by day. No part of that order
 * depends on which other readings exist, so later readings cannot change even a sum's last bit.
 */
export interface Readings {
  /** By site, ordered by latitude and then longitude. */
  latitudes: Float64Array;
  longitudes: Float64Array;
  /** Ascending milliseconds since midnight. Clock i has the cells from `clockStarts[i]`. */
  clocks: Float64Array;
  clockStarts: Int32Array;
  /** By cell. Cell i has the readings from `cellStarts[i]` to `cellStarts[i + 1]`. */
  cellSites: Int32Array;
  cellStarts: Int32Array;
  /** By reading. Days count from 1970. */
  days: Int32Array;
  values: Float64Array;
  firstDay: number;
  lastDay: number;
  /** The time of the earliest reading. */
  earliest: number;
  mean: number;
}

/** A place and time to predict, from the readings before `cutoff`. */
export interface Query {
  latitude: number;
  longitude: number;
  day: number;
  clock: number;
  cutoff: number;
}

/** The first day whose reading at this clock is not before the cutoff. */
export function dayLimit(cutoff: number, clock: number): number {
  return Math.min(2 ** 31 - 1, Math.ceil((cutoff - clock) / MS_PER_DAY));
}

/** Gives each row its day and its cell's number. A row that lacks a position or time gets -1. */
function locateRows({ inputs, targets }: Examples) {
  const cells = new CellNumbers();
  const cellOfRow = new Int32Array(inputs.rowCount);
  const dayOfRow = new Int32Array(inputs.rowCount);
  const buffers = [0, 1, 2].map(() => new Float64Array(CHUNK_ROWS));
  let sum = 0;
  for (let start = 0; start < inputs.rowCount; start += CHUNK_ROWS) {
    const chunks = buffers.map((buffer) =>
      buffer.subarray(0, inputs.rowCount - start),
    );
    chunks.forEach((chunk, column) => inputs.read(column, start, chunk));
    const [latitudes, longitudes, times] = chunks;
    for (let at = 0; at < times.length; at++) {
      if (Number.isNaN(latitudes[at] + longitudes[at] + times[at])) {
        cellOfRow[start + at] = -1;
        continue;
      }
      const day = Math.floor(times[at] / MS_PER_DAY);
      dayOfRow[start + at] = day;
      cellOfRow[start + at] = cells.numberOf(
        latitudes[at],
        longitudes[at],
        times[at] - day * MS_PER_DAY,
      );
      sum += targets[start + at];
    }
  }
  return { keys: cells.keys, cellOfRow, dayOfRow, sum };
}

/** Puts the cells in their order. `order` lists their numbers. */
function arrangeCells(keys: number[]) {
  const order = Array.from({ length: keys.length / 3 }, (_, cell) => cell);
  order.sort(
    (a, b) => keys[3 * a] - keys[3 * b] || keys[3 * a + 1] - keys[3 * b + 1],
  );
  const latitudes: number[] = [];
  const longitudes: number[] = [];
  const siteOf = new Int32Array(order.length);
  for (const cell of order) {
    if (
      keys[3 * cell] !== latitudes.at(-1) ||
      keys[3 * cell + 1] !== longitudes.at(-1)
    ) {
      latitudes.push(keys[3 * cell]);
      longitudes.push(keys[3 * cell + 1]);
    }
    siteOf[cell] = latitudes.length - 1;
  }

  order.sort((a, b) => keys[3 * a + 2] - keys[3 * b + 2]);
  const clocks: number[] = [];
  const clockStarts: number[] = [];
  order.forEach((cell, place) => {
    if (keys[3 * cell + 2] === clocks.at(-1)) return;
    clocks.push(keys[3 * cell + 2]);
    clockStarts.push(place);
  });
  return {
    order,
    latitudes: Float64Array.from(latitudes),
    longitudes: Float64Array.from(longitudes),
    clocks: Float64Array.from(clocks),
    clockStarts: Int32Array.from([...clockStarts, order.length]),
    cellSites: Int32Array.from(order, (cell) => siteOf[cell]),
  };
}

/** Readings of one day keep their order. Files usually come sorted, which costs one look. */
function sortByDay(days: Int32Array, values: Float64Array): void {
  let sorted = 1;
  while (sorted < days.length && days[sorted - 1] <= days[sorted]) sorted++;
  if (sorted >= days.length) return;
  const count = days.length;
  const keys = new Float64Array(count);
  for (let at = 0; at < count; at++) keys[at] = days[at] * count + at;
  keys.sort();
  const unsorted = values.slice();
  for (let at = 0; at < count; at++) {
    days[at] = Math.floor(keys[at] / count);
    values[at] = unsorted[keys[at] - days[at] * count];
  }
}

/** The inputs are latitude, longitude and time. */
export function indexReadings(examples: Examples): Readings {
  const { keys, cellOfRow, dayOfRow, sum } = locateRows(examples);
  const { order, ...cells } = arrangeCells(keys);

  const next = new Int32Array(order.length);
  for (let row = 0; row < cellOfRow.length; row++) {
    if (cellOfRow[row] >= 0) next[cellOfRow[row]]++;
  }
  const cellStarts = new Int32Array(order.length + 1);
  order.forEach((cell, place) => {
    cellStarts[place + 1] = cellStarts[place] + next[cell];
    next[cell] = cellStarts[place];
  });
  const days = new Int32Array(cellStarts[order.length]);
  const values = new Float64Array(days.length);
  const { targets } = examples;
  for (let row = 0; row < cellOfRow.length; row++) {
    if (cellOfRow[row] < 0) continue;
    const place = next[cellOfRow[row]]++;
    days[place] = dayOfRow[row];
    values[place] = targets[row];
  }

  let lastDay = -Infinity;
  let earliest = Infinity;
  order.forEach((cell, place) => {
    const [start, end] = [cellStarts[place], cellStarts[place + 1]];
    if (end - start > 1) {
      sortByDay(days.subarray(start, end), values.subarray(start, end));
    }
    lastDay = Math.max(lastDay, days[end - 1]);
    earliest = Math.min(
      earliest,
      days[start] * MS_PER_DAY + keys[3 * cell + 2],
    );
  });
  const firstDay = Math.floor(earliest / MS_PER_DAY);
  return {
    ...cells,
    cellStarts,
    days,
    values,
    firstDay,
    lastDay,
    earliest,
    mean: sum / days.length,
  };
}

/** Calls `visit` for each cell that has readings before the cutoff, with their range. */
export function forEachCell(
  readings: Readings,
  cutoff: number,
  visit: (site: number, clock: number, start: number, end: number) => void,
): void {
  const { clocks, clockStarts, cellSites, cellStarts, days } = readings;
  clocks.forEach((clock, index) => {
    const limit = dayLimit(cutoff, clock);
    for (let cell = clockStarts[index]; cell < clockStarts[index + 1]; cell++) {
      const start = cellStarts[cell];
      const end = firstFrom(days, start, cellStarts[cell + 1], limit);
      if (end > start) visit(cellSites[cell], clock, start, end);
    }
  });
}

/** The first place from `start` whose value is at least `least`, or `end`. The values ascend. */
export function firstFrom(
  values: ArrayLike<number>,
  start: number,
  end: number,
  least: number,
): number {
  if (values[end - 1] < least) return end;
  let [low, high] = [start, end];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}
