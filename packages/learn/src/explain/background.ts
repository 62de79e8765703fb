// A model file is passed around, so its background must be like the training rows without being any of them.
// Each column is summed up on its own, and only the order of its values is borrowed from real rows: from
// other ones for each column, with about the same target. So columns that move with the target move together.
import { traitsOf, type Column, type TextColumn } from "@gridfold/spec";
import { columnOf } from "../features/derive.js";
import { MOST_BACKGROUND_ROWS } from "../models/background.js";
import type { FittedModel } from "../models/fitted-model.js";
import { hash, Purpose, seedKey } from "../numeric/random.js";
import { allRows } from "../numeric/rows.js";
import { pick } from "../numeric/statistics.js";
import type { Study } from "../study/study.js";
import { sortDoubles } from "../wasm/sort.js";
import { shuffled, spreadSample } from "./sample.js";

const SAMPLE = { cells: 400_000, leastRows: 256, mostRows: 20_000 };

/** A background value stands for at least so many real ones, if there are as many. */
const LEAST_SLICE_ROWS = 4;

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

/** Ascending, and then a NaN for each slice of missing values. */
function sumUpNumbers(
  values: Float64Array,
  count: number,
  isTime: boolean,
  key: number,
): number[] {
  const sorted = sortDoubles(values.filter(Number.isFinite));
  const slices = Math.round((count * sorted.length) / values.length);
  // Means of evenly spaced times could all fall on one hour or weekday.
  const present = isTime
    ? [...pick(sorted, spreadSample(allRows(sorted.length), slices, key))]
    : sliceMeans(sorted, slices);
  return [...present, ...Array<number>(count - slices).fill(NaN)];
}

/** Ascending codes, each about as often as in the rows. */
function sumUpCodes(codes: Float64Array, count: number): number[] {
  const sorted = sortDoubles(codes);
  return Array.from(
    { length: count },
    (_, slice) => sorted[Math.floor(((slice + 0.5) * sorted.length) / count)],
  );
}

function codesAt({ codes }: TextColumn, rows: Uint32Array): Float64Array {
  return new Float64Array(rows).map((row) => codes[row]);
}

/** `byTarget` are rows in the order of their targets. */
function makeUpColumn(
  column: Column,
  byTarget: Uint32Array,
  count: number,
  key: number,
) {
  const read = (rows: Uint32Array) =>
    column.type === "text" ? codesAt(column, rows) : pick(column.values, rows);
  const summary =
    column.type === "text"
      ? sumUpCodes(read(byTarget), count)
      : sumUpNumbers(read(byTarget), count, column.type === "time", key);
  const lenders = read(spreadSample(byTarget, count, hash(key, 1))).map(
    (value) => (Number.isNaN(value) ? Infinity : value),
  );
  const values = new Float64Array(count);
  // Without the shuffle, equal lenders would rank by their targets.
  shuffled(allRows(count), hash(key, 2))
    .sort((a, b) => lenders[a] - lenders[b] || 0)
    .forEach((row, rank) => (values[row] = summary[rank]));
  return column.type === "text"
    ? Array.from(values, (code) => column.labels[code] ?? null)
    : values;
}

/** Adds what a model needs to explain its predictions, unless it has no features. */
export function withBackground(
  study: Study,
  model: FittedModel,
  trainingRows: Uint32Array,
): FittedModel {
  const { inputs } = model;
  if (traitsOf(model.type).reads === "position") return model;
  const { table, target, settings } = study;
  const key = seedKey(settings.seed, Purpose.explanation);
  const affordable = Math.floor(SAMPLE.cells / inputs.length);
  const size = Math.min(
    SAMPLE.mostRows,
    Math.max(SAMPLE.leastRows, affordable),
  );
  const byTarget = shuffled(
    spreadSample(trainingRows, size, hash(key, 0)),
    hash(key, 1),
  ).sort((a, b) => target[a] - target[b]);
  const count = Math.min(
    MOST_BACKGROUND_ROWS,
    Math.max(1, Math.floor(byTarget.length / LEAST_SLICE_ROWS)),
  );
  const background = inputs.map(({ name }, at) =>
    makeUpColumn(columnOf(table, name), byTarget, count, hash(key, 2 + at)),
  );
  return { ...model, background };
}
