// A model file is passed around, so its background must be like the training rows without being any of them.
// Each column is summed up on its own, in slices. A background row then stands for a group of similar real
// rows, which only say which slice it gets, and another of them for each column.
import type { Column } from "@gridfold/spec";
import type { Background } from "../models/background.js";
import { drawBelow, hash } from "../numeric/random.js";
import { allRows } from "../numeric/rows.js";
import { countBelow } from "../numeric/sorted.js";
import { pick } from "../numeric/statistics.js";
import { sortDoubles } from "../wasm/sort.js";
import { cellsOf, shuffled, spreadSample } from "./sample.js";

const GROUP_ROWS = 6;

/** The means of `count` equal slices, whose own mean is that of all the values. */
function sliceMeans(sorted: Float64Array, count: number): number[] {
  const width = sorted.length / count;
  return Array.from({ length: count }, (_, slice) => {
    const [start, end] = [slice * width, (slice + 1) * width];
    // Offsets keep the mean of equal values exact, and halves cannot overflow.
    const first = sorted[Math.floor(start)];
    let half = 0;
    for (let at = Math.floor(start); at < Math.min(end, sorted.length); at++) {
      const overlap = Math.min(end, at + 1) - Math.max(start, at);
      half += (overlap / width) * (sorted[at] / 2 - first / 2);
    }
    return first + half + half;
  });
}

/** `count` values that are distributed as the column's: ascending, and then a NaN for each slice of gaps. */
export function sumUp(
  column: Column,
  count: number,
  key: number,
): Float64Array {
  const all = sortDoubles(new Float64Array(cellsOf(column)));
  const sorted = all.subarray(
    all.findIndex(Number.isFinite),
    all.findLastIndex(Number.isFinite) + 1,
  );
  const slices = Math.round((count * sorted.length) / all.length);
  const summary = new Float64Array(count).fill(NaN);
  if (column.type === "text") {
    return summary.map(
      (_, at) => all[Math.floor(((at + 0.5) * all.length) / count)],
    );
  }
  // Means of evenly spaced times could all fall on one hour or weekday.
  summary.set(
    column.type === "time"
      ? pick(sorted, spreadSample(allRows(sorted.length), slices, key))
      : sliceMeans(sorted, slices),
  );
  return summary;
}

export interface Summed {
  column: Column;
  summary: Float64Array;
}

/** The rows from `start` up to `end` that are most like one drawn from them, in ranks and categories. */
function findGroup(
  columns: Summed[],
  start: number,
  end: number,
  key: number,
): Uint32Array {
  const anchor = start + drawBelow(end - start, key, start);
  const distances = new Float64Array(end - start);
  for (const { column, summary } of columns) {
    const cells = cellsOf(column);
    const rankOf = (row: number) =>
      Number.isNaN(cells[row])
        ? 1.5
        : countBelow(summary, cells[row]) / summary.length;
    const own = rankOf(anchor);
    for (let row = start; row < end; row++) {
      distances[row - start] +=
        column.type === "text"
          ? 0.5 * Number(cells[row] !== cells[anchor])
          : Math.abs(rankOf(row) - own);
    }
  }
  return allRows(end - start)
    .sort((a, b) => distances[a] - distances[b])
    .slice(0, GROUP_ROWS)
    .map((at) => start + at);
}

/** Gives the summary's values to the groups, in the order of one row of each. */
function dealOut(
  { column, summary }: Summed,
  groups: Uint32Array[],
  key: number,
) {
  const cells = cellsOf(column);
  const lent = groups.map((rows, at) => {
    const value = cells[rows[drawBelow(rows.length, hash(key, 0), at)]];
    return Number.isNaN(value) ? Infinity : value;
  });
  const values = new Float64Array(groups.length);
  // Without the shuffle, equal values would rank by their targets.
  shuffled(allRows(groups.length), hash(key, 1))
    .sort((a, b) => lent[a] - lent[b] || 0)
    .forEach((group, rank) => (values[group] = summary[rank]));
  return column.type === "text"
    ? Array.from(values, (code) => column.labels[code] ?? null)
    : values;
}

/** The columns' rows are in the order of their targets. Each slice of those gives one group. */
export function arrange(columns: Summed[], key: number): Background {
  const [{ column: first, summary }] = columns;
  const startOf = (slice: number) =>
    Math.floor((slice * cellsOf(first).length) / summary.length);
  const groups = Array.from(summary, (_, slice) =>
    findGroup(columns, startOf(slice), startOf(slice + 1), hash(key, 0)),
  );
  return columns.map((column, at) =>
    dealOut(column, groups, hash(key, at + 1)),
  );
}
