import type { LearningCurve } from "@gridfold/spec";
import type { Inputs } from "../features/encoding.js";
import { withArena, type Arena } from "../wasm/arena.js";
import type { BoostedTree } from "./booster.js";
import { binColumns, type ByteColumn } from "./columns.js";
import { toPredictions, type Calibration } from "./objective.js";
import { allocateList, listTools } from "./row-lists.js";

/** So many rows' bins and sums stay in the second cache. */
const BLOCK_ROWS = 8192;

/** Trees in the order of their rounds, and within a round of their outputs. */
export interface Forest extends Calibration {
  columns: ByteColumn[];
  /** Each tree's number of splits. It has one leaf more. */
  sizes: Uint16Array;
  /**
   * Two numbers for each split: its column, and `leaf | rule << 16`. A tree's split i moves those rows of
   * `leaf` that do not go left to the new leaf i + 1. assembly/boost/lists.ts describes rules.
   */
  splits: Uint32Array;
  /** Each tree's leaves. */
  values: Float32Array;
}

export interface BoostState extends Forest {
  importances: number[];
  learningCurve: LearningCurve;
}

/** Keeps only the columns that are split on. */
export function packTrees(
  trees: BoostedTree[],
  all: ByteColumn[],
  { link, starts, centre, scale }: Calibration,
): Forest {
  const sizes = Uint16Array.from(trees, (tree) => tree.splits.length);
  const count = sizes.reduce((sum, size) => sum + size, 0);
  const splits = new Uint32Array(2 * count);
  const values = new Float32Array(count + trees.length);
  const columns: ByteColumn[] = [];
  const places: number[] = [];
  let at = 0;
  trees.forEach((tree, index) => {
    values.set(tree.values, at + index);
    for (const { leaf, column, rule } of tree.splits) {
      splits[2 * at] = places[column] ??= columns.push(all[column]) - 1;
      splits[2 * at++ + 1] = leaf | (rule << 16);
    }
  });
  return { link, starts, centre, scale, columns, sizes, splits, values };
}

export interface ReadTree {
  /** A row goes left if its bin less the offset, as a byte, is at most the limit. */
  splits: { leaf: number; column: number; offset: number; limit: number }[];
  values: Float32Array;
}

export function readTrees({ sizes, splits, values }: Forest): ReadTree[] {
  let at = 0;
  return Array.from(sizes, (size, index) => ({
    values: values.subarray(at + index, at + index + size + 1),
    splits: Array.from({ length: size }, () => {
      const [column, packed] = [splits[2 * at], splits[2 * at++ + 1]];
      return {
        leaf: packed & 0xffff,
        column,
        offset: (packed >>> 16) & 255,
        limit: packed >>> 24,
      };
    }),
  }));
}

/** Adds one block's sums to `results`, which have rows × outputs for each of the ascending `stops`. */
function sumBlock(
  arena: Arena,
  forest: Forest,
  inputs: Inputs,
  first: number,
  stops: number[],
  results: Float64Array[],
): void {
  const { sizes, starts } = forest;
  const outputs = starts.length;
  const count = Math.min(BLOCK_ROWS, inputs.rowCount - first);
  const { address, columnBytes } = binColumns(
    arena,
    inputs,
    forest.columns,
    first,
    count,
  );
  const { picks, spare } = listTools(arena, count);
  const leaves = 1 + sizes.reduce((most, size) => Math.max(most, size), 0);
  const [list, unused] = [
    allocateList(arena, count, leaves),
    allocateList(arena, count, 1),
  ];
  const sums = arena.allocate(8 * count * outputs);
  let [splits, values] = [
    arena.copyIn(forest.splits),
    arena.copyIn(forest.values),
  ];
  const { loops, doubles } = arena;
  starts.forEach((start, output) =>
    arena.doublesAt(sums + 8 * count * output, count).fill(start),
  );

  let tree = 0;
  stops.forEach((stop, index) => {
    for (; tree < stop * outputs; tree++) {
      loops.drawRows(count, 0, 0, picks, unused, list);
      loops.replaySplits(
        list,
        splits,
        sizes[tree],
        address,
        columnBytes,
        picks,
        spare,
      );
      loops.addLeafValues(
        list,
        sizes[tree] + 1,
        values,
        sums + 8 * count * (tree % outputs),
      );
      splits += 8 * sizes[tree];
      values += 4 * (sizes[tree] + 1);
    }
    for (let output = 0; output < outputs; output++) {
      for (let row = 0; row < count; row++) {
        results[index][(first + row) * outputs + output] =
          doubles[sums / 8 + count * output + row];
      }
    }
  });
}

/** Where a shorter fit with the same trees stops, and what it adds to their values. */
export interface Ending {
  rounds: number;
  centre: number;
}

/** Rows × outputs for each of these endings, whose rounds ascend. */
export function predictEndings(
  forest: Forest,
  inputs: Inputs,
  endings: Ending[],
): Float64Array[] {
  const stops = endings.map(({ rounds }) => rounds);
  const results = stops.map(
    () => new Float64Array(inputs.rowCount * forest.starts.length),
  );
  for (let first = 0; first < inputs.rowCount; first += BLOCK_ROWS) {
    withArena((arena) =>
      sumBlock(arena, forest, inputs, first, stops, results),
    );
  }
  return results.map((sums, at) =>
    toPredictions({ ...forest, centre: endings[at].centre }, sums),
  );
}

export function predictForest(forest: Forest, inputs: Inputs): Float64Array {
  const { sizes, starts, centre } = forest;
  return predictEndings(forest, inputs, [
    { rounds: sizes.length / starts.length, centre },
  ])[0];
}
