import {
  DEFAULT_FOLDS,
  type Column,
  type Validation,
  type ValueCounts,
} from "@gridfold/spec";
import { countBelow } from "../numeric/sorted.js";

export interface Strata extends ValueCounts {
  /** For two classes by groups: how many rows of each are positive. */
  positives?: number[];
  /** For more classes by groups: the groups that have each class. */
  groupsOfClass?: Set<number>[];
  /** Whether the strata are themselves more than two classes. */
  areManyClasses?: boolean;
}

/** Strata, and the one that each row is in. */
export interface IndexedStrata extends Strata {
  indexOfRow: Int32Array | Uint8Array;
  /** If copies are kept together: the row that each row follows. `counts` then leaves the copies out. */
  originals?: Int32Array;
}

const MOST_QUANTILES = 50;

/** The distinct values of a column that has no missing ones, and each row's index among them. */
export function indexValues(
  column: Column,
): ValueCounts & { indexOfRow: Int32Array } {
  let values: ValueCounts["values"];
  let indexOfRow: Int32Array;
  if (column.type === "text") {
    values = column.labels;
    indexOfRow = column.codes;
  } else {
    values = [...new Set(column.values)].sort((a, b) => a - b);
    const indexOf = new Map(values.map((value, index) => [value, index]));
    indexOfRow = new Int32Array(column.values.length);
    column.values.forEach(
      (value, row) => (indexOfRow[row] = indexOf.get(value) ?? 0),
    );
  }
  const counts = values.map(() => 0);
  for (let row = 0; row < indexOfRow.length; row++) counts[indexOfRow[row]]++;
  return { values, counts, indexOfRow };
}

/** `targets` are 0 or 1. */
export function withPositives(
  strata: IndexedStrata,
  targets: Float64Array,
): IndexedStrata {
  const positives = strata.counts.map(() => 0);
  for (let row = 0; row < targets.length; row++) {
    positives[strata.indexOfRow[row]] += targets[row];
  }
  return { ...strata, positives };
}

/** `targets` are the indices of classes. */
export function withGroupsOfClass(
  strata: IndexedStrata,
  targets: Float64Array,
  classCount: number,
): IndexedStrata {
  const groupsOfClass = Array.from(
    { length: classCount },
    () => new Set<number>(),
  );
  for (let row = 0; row < targets.length; row++) {
    groupsOfClass[targets[row]].add(strata.indexOfRow[row]);
  }
  return { ...strata, groupsOfClass };
}

/** Equal stretches of the rows in order of their target. Their sizes need only the number of rows. */
export function quantileStrata(
  rows: number,
  { folds = DEFAULT_FOLDS }: Validation,
): ValueCounts {
  const count = Math.max(
    1,
    Math.min(MOST_QUANTILES, Math.floor(rows / (2 * folds))),
  );
  const values = [...Array<number>(count).keys()];
  const startOf = (stratum: number) => Math.ceil((stratum * rows) / count);
  return {
    values,
    counts: values.map((stratum) => startOf(stratum + 1) - startOf(stratum)),
  };
}

export function indexQuantiles(
  targets: Float64Array,
  validation: Validation,
): IndexedStrata {
  const strata = quantileStrata(targets.length, validation);
  const sorted = targets.toSorted();
  let end = 0;
  const tops = strata.counts.map((count) => sorted[(end += count) - 1]);
  // Equal targets may span strata. They take the places that sorting would give them, in row order.
  const nextPlace = tops.map((top) => countBelow(sorted, top));
  const indexOfRow = new Uint8Array(targets.length);
  for (let row = 0; row < targets.length; row++) {
    const stratum = countBelow(tops, targets[row]);
    indexOfRow[row] =
      targets[row] < tops[stratum]
        ? stratum
        : Math.floor((nextPlace[stratum]++ * tops.length) / targets.length);
  }
  return { ...strata, indexOfRow };
}
