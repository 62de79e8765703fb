import {
  counted,
  DEFAULT_FOLDS,
  Refusal,
  type Column,
  type Validation,
} from "@gridfold/spec";
import { areSameRows, hashRows } from "./row-hashes.js";
import { indexValues, type IndexedStrata } from "./strata.js";

const EMPTY = -1;

/** For each row, the first row that has the same values in these columns. */
function findOriginals(columns: Column[], rowCount: number): Int32Array {
  const hashes = hashRows(columns, rowCount);
  const slots = new Int32Array(2 * rowCount + 1).fill(EMPTY);
  return new Int32Array(rowCount).map((_, row) => {
    let slot = hashes[row] % slots.length;
    while (slots[slot] !== EMPTY && !areSameRows(columns, slots[slot], row)) {
      slot = (slot + 1) % slots.length;
    }
    if (slots[slot] === EMPTY) slots[slot] = row;
    return slots[slot];
  });
}

/** Groups that share a row become one. */
function joinGroups(
  { counts, indexOfRow }: IndexedStrata,
  originals: Int32Array,
): IndexedStrata {
  const parents = [...counts.keys()];
  const rootOf = (start: number) => {
    let group = start;
    while (parents[group] !== group) {
      parents[group] = parents[parents[group]];
      group = parents[group];
    }
    return group;
  };
  originals.forEach((original, row) => {
    const roots = [rootOf(indexOfRow[row]), rootOf(indexOfRow[original])];
    parents[Math.max(...roots)] = Math.min(...roots);
  });
  return indexValues({
    name: "group",
    type: "number",
    values: Float64Array.from(indexOfRow, rootOf),
  });
}

/** Only originals are counted and dealt. Each copy then follows its original. */
function countOriginals(
  { values, indexOfRow }: IndexedStrata,
  originals: Int32Array,
): IndexedStrata {
  const counts = values.map(() => 0);
  originals.forEach((original, row) => {
    if (original === row) counts[indexOfRow[row]]++;
  });
  return { values, counts, indexOfRow, originals };
}

/** Strata by which rows that are the same in `columns` land in one block. Without copies, nothing changes. */
export function keepCopiesTogether(
  { method, folds = DEFAULT_FOLDS, testFraction }: Validation,
  columns: Column[],
  strata: IndexedStrata,
): IndexedStrata {
  const originals = findOriginals(columns, strata.indexOfRow.length);
  const joined = (method === "group" ? joinGroups : countOriginals)(
    strata,
    originals,
  );
  const [noun, found] =
    method === "group"
      ? ["group", joined.counts.length]
      : ["distinct row", joined.counts.reduce((sum, count) => sum + count, 0)];
  if (found >= (method === "holdout" ? 2 : folds) + Math.ceil(testFraction)) {
    return joined;
  }
  throw Refusal.at(
    "validation.keepCopiesTogether",
    `Joining the rows that have the same features leaves only ${counted(found, noun)}, too few to split. ` +
      "Use fewer folds or more features, or remove this key.",
  );
}
