import type { StoredDataset } from "@gridfold/datasets";
import {
  counted,
  limits,
  type ModelEntry,
  type Position,
  type Problem,
} from "@gridfold/spec";

/** The most values in a table of each size. They keep a search to a few minutes on two cores. */
const CELLS = { small: 50_000, modest: 1_000_000, large: 10_000_000 };

const LEAST_NETWORK_ROWS = 500;

/** A solve takes the cube of the number of columns, and a logistic model needs several solves. */
const MOST_COLUMNS_WITH_MANY_LEVELS = { linear: 1500, logistic: 900 };

const NEARLY_ALL = 0.9;

const KERNEL_SAMPLE_ROWS = 5000;

export interface Work {
  rows: number;
  features: number;
  /** The number of features once each category has its own column. */
  width: number;
  hasManyLevels: boolean;
  problem: Problem;
  targetDeviation: number;
}

function proposeLinear({
  width,
  hasManyLevels,
  problem,
  targetDeviation,
}: Work): object[] {
  const classifies = problem.kind !== "regression";
  const type = classifies ? "logistic" : "linear";
  const widest = hasManyLevels
    ? MOST_COLUMNS_WITH_MANY_LEVELS[type]
    : limits.linearColumns;
  // A linear model's penalty is in the target's units.
  const unit = classifies ? 0 : Math.round(Math.log10(targetDeviation || 1));
  const penalties = [-3, -2, -1].map((power) => Number(`1e${power + unit}`));
  if (width * problem.outputs > widest) return [];
  // Rare levels need a penalty, and ridge finds its answer far sooner than the lasso.
  // Among many classes, one often stands apart from the rest. Without a penalty its coefficients would grow without end.
  const least = problem.outputs > 1 ? 1e-4 : 0;
  const grid = hasManyLevels
    ? { regParam: penalties }
    : { regParam: [least, ...penalties], elasticNetParam: [0, 1] };
  return [{ type, grid }];
}

/** Its defaults take as many small steps as help, which only a modest table can afford. */
function proposeBoost({ rows, features, problem }: Work): object {
  const cells = rows * features * problem.outputs;
  const type = "boost";
  if (cells <= CELLS.small) return { type, grid: { numLeaves: ["auto", 6] } };
  if (cells <= CELLS.modest) return { type };
  const params =
    cells <= CELLS.large
      ? { learningRate: 0.1, nEstimators: 500 }
      : { learningRate: 0.2, nEstimators: 150 };
  return { type, params };
}

/** It chooses its own size of leaf, and further trees add ever less. */
function proposeExtraTrees({ rows, features }: Work): object {
  const isModest = rows * features <= CELLS.modest;
  return { type: "extraTrees", ...(!isModest && { params: { numTrees: 50 } }) };
}

export function proposeModels(work: Work): {
  models: object[];
  comment: string[];
} {
  const { rows, features, width, problem } = work;
  const linear = proposeLinear(work);
  const isLarge = rows * features > CELLS.large;
  const network = rows < LEAST_NETWORK_ROWS ? [] : [{ type: "mlp" }];
  const perClass =
    problem.outputs > 1 ? ` for each of ${problem.outputs} classes` : "";
  const tooWide = `There is no linear model: with one for each category, it would have ${counted(width, "column")}${perClass}.`;
  const tooSlow =
    "`type: extraTrees` and `type: mlp` are left out, since they would take long on a table of this size.";
  return {
    models: [
      ...linear,
      proposeBoost(work),
      ...(isLarge ? [] : [proposeExtraTrees(work), ...network]),
    ],
    comment: [
      ...(linear.length === 0 ? [tooWide] : []),
      ...(isLarge ? [tooSlow] : []),
    ],
  };
}

/** None unless nearly every row has a place and a time, since a row that a kernel cannot use is dropped for all. */
export function proposeKernel(
  { columns, rows }: StoredDataset,
  position: Position,
): Omit<ModelEntry, "name"> | undefined {
  const names = [position.latitude, position.longitude, position.time];
  const needed = columns.filter(({ name }) => names.includes(name));
  if (needed.some(({ missing }) => rows - missing < NEARLY_ALL * rows)) {
    return undefined;
  }
  const isOnePlace = needed.every(
    ({ type, min, max }) => type === "time" || min === max,
  );
  const grid = {
    ...(!isOnePlace && { hDistanceKm: [50, 100, 200] }),
    hDays: [5, 10, 20],
    hHours: [2, 4],
  };
  return { type: "kernel", params: { history: "all" }, grid };
}

/** A kernel weighs every reading for every scored row, so among many rows only a sample is scored. */
export function kernelSample(rows: number): { sampleRows?: number } {
  return rows > 10 * KERNEL_SAMPLE_ROWS
    ? { sampleRows: KERNEL_SAMPLE_ROWS }
    : {};
}
