import { problemOf, type Column } from "@gridfold/spec";
import { groupBy } from "../numeric/group-by.js";
import { hash, Purpose, sampleIndices, seedKey } from "../numeric/random.js";
import { remembered } from "../numeric/remembered.js";
import type { Study } from "../study/study.js";
import { weighClasses } from "../problem/labels.js";
import { measure } from "../problem/measure.js";
import { countBelow } from "../numeric/sorted.js";
import type { Buckets } from "../problem/influence.js";
import { dealBuckets } from "../study/buckets.js";

/** The feature that predicts the target best by itself. */
export interface Leak {
  feature: string;
  /** Its R², from 0 to 1, on rows that it did not learn from. */
  explained: number;
}

const MOST_CELLS = 400_000;
const SAMPLE_ROWS = { least: 1000, most: 20_000 };

const ROWS_FOR_NUMBERS = 4000;

/** Among fewer rows, some feature may fit by chance. */
const LEAST_ROWS = 30;
const PARTS = 5;
const MOST_CLASSES = 5;
const MOST_KNOTS = 250;

type Rule = (value: number) => number | undefined;

function meanOf(values: ArrayLike<number>, rows: number[]): number {
  return rows.reduce((sum, row) => sum + values[row], 0) / rows.length;
}

function byCategory(
  codes: Int32Array,
  target: Float64Array,
  rows: number[],
): Rule {
  const groups = groupBy(rows, (row) => codes[row]);
  const means = new Map(
    groups.map((group) => [codes[group[0]], meanOf(target, group)]),
  );
  return (code) => means.get(code);
}

/** Straight lines between the means of short runs of `rows`, which ascend by value, gaps last. */
function byNumber(
  values: Float64Array,
  target: Float64Array,
  rows: number[],
): Rule {
  const gaps = rows.filter((row) => Number.isNaN(values[row]));
  const ofGaps = gaps.length > 0 ? meanOf(target, gaps) : undefined;
  const present = rows.length - gaps.length;
  const length = Math.ceil(present / MOST_KNOTS);
  const xs: number[] = [];
  const ys: number[] = [];
  for (let start = 0, end = 1; end <= present; end++) {
    if (
      end < present &&
      (end - start < length || values[rows[end]] === values[rows[end - 1]])
    ) {
      continue;
    }
    const run = rows.slice(start, end);
    xs.push(meanOf(values, run));
    ys.push(meanOf(target, run));
    start = end;
  }
  return (value) => {
    if (Number.isNaN(value)) return ofGaps;
    if (xs.length < 2) return ys.at(0);
    const above = Math.min(xs.length - 1, Math.max(1, countBelow(xs, value)));
    const part = (value - xs[above - 1]) / (xs[above] - xs[above - 1]);
    return ys[above - 1] + part * (ys[above] - ys[above - 1]);
  };
}

function ascending(values: Float64Array, rows: number[]): number[] {
  const present = rows.filter((row) => !Number.isNaN(values[row]));
  const gaps = rows.filter((row) => Number.isNaN(values[row]));
  return [...present.sort((a, b) => values[a] - values[b]), ...gaps];
}

/** Predicts each part of the sample from the others, so that an id, which only names rows, fails. */
function explainedBy(
  column: Column,
  sample: Uint32Array,
  target: Float64Array,
  parts: Uint8Array,
): number {
  const all = [...sample.keys()];
  const cells =
    column.type === "text"
      ? Int32Array.from(sample, (row) => column.codes[row])
      : Float64Array.from(sample, (row) => column.values[row]);
  const ordered = cells instanceof Int32Array ? all : ascending(cells, all);
  const predicted = new Float64Array(sample.length);
  for (let part = 0; part < PARTS; part++) {
    const taught = ordered.filter((row) => parts[row] !== part);
    const rule =
      cells instanceof Int32Array
        ? byCategory(cells, target, taught)
        : byNumber(cells, target, taught);
    const mean = meanOf(target, taught);
    for (const row of ordered) {
      if (parts[row] === part) predicted[row] = rule(cells[row]) ?? mean;
    }
  }
  const outcome = { problem: problemOf({}), actual: target, predicted };
  return Math.max(0, measure(outcome, ["r2"]).r2 ?? 0);
}

/** The numbers that a feature may explain, each with its share: the target, or else the commonest classes as 0 and 1. */
function aspectsOf({ problem }: Study, target: Float64Array) {
  if (problem.outputs === 1) return [{ values: target, share: 1 }];
  const classes = [...weighClasses(problem, target, undefined).entries()]
    .map(([label, rows]) => ({
      label,
      variance: rows * (target.length - rows),
    }))
    .toSorted((a, b) => b.variance - a.variance)
    .slice(0, MOST_CLASSES);
  const total = classes.reduce((sum, { variance }) => sum + variance, 0);
  return classes.map(({ label, variance }) => ({
    values: target.map((each) => Number(each === label)),
    share: variance / (total || 1),
  }));
}

/** In turn, since by chance alone a few groups could all get one part, with nothing left to learn from. */
function dealParts({ count, ofRow }: Buckets, key: number): Uint8Array {
  const partOf = new Uint8Array(count);
  [...partOf.keys()]
    .sort((a, b) => hash(key, -1 - a) - hash(key, -1 - b))
    .forEach((bucket, turn) => (partOf[bucket] = turn % PARTS));
  return Uint8Array.from(ofRow, (bucket) => partOf[bucket]);
}

/** Reads a sample of the training rows, and never a test row. */
export const findLeak = remembered((study: Study): { leak: Leak | null } => {
  const { partition, settings } = study;
  const columns = study.columns("features");
  const rows = partition.rowsOf(partition.layout.final.train);
  if (rows.length < LEAST_ROWS) return { leak: null };
  const size = Math.min(
    SAMPLE_ROWS.most,
    Math.max(SAMPLE_ROWS.least, Math.floor(MOST_CELLS / columns.length)),
  );
  const key = seedKey(settings.seed, Purpose.leakSample);
  const sample = sampleIndices(rows.length, size, key).map((at) => rows[at]);
  const aspects = aspectsOf(study, study.targetsOf(sample));
  const parts = dealParts(dealBuckets(study, sample, size), key);

  let leak: Leak | null = null;
  for (const column of columns) {
    // Categories need many rows for each to be met. A curve through numbers needs far fewer.
    const step =
      column.type === "text" ? 1 : Math.ceil(sample.length / ROWS_FOR_NUMBERS);
    const isUsed = (_: number, at: number) => at % step === 0;
    const [used, theirParts] = [sample.filter(isUsed), parts.filter(isUsed)];
    const explained = aspects.reduce(
      (sum, { values, share }) =>
        sum +
        share * explainedBy(column, used, values.filter(isUsed), theirParts),
      0,
    );
    if (explained > (leak?.explained ?? -1)) {
      leak = { feature: column.name, explained };
    }
  }
  return { leak };
});
