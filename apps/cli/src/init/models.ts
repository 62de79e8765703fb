import type { StoredDataset } from "@gridfold/datasets";
import {
  counted,
  limits,
  traitsOf,
  type Position,
  type Problem,
} from "@gridfold/spec";

const SMALL_ROWS = 2000;
export const LARGE_ROWS = 500_000;

/** A solve takes the cube of the number of columns, and a logistic model needs several solves. */
const MOST_COLUMNS_WITH_MANY_LEVELS = { linear: 1500, logistic: 900 };

const NEARLY_ALL = 0.9;

export interface Work {
  rows: number;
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

export function proposeModels(work: Work): {
  models: object[];
  comment: string[];
} {
  const { rows, width, problem } = work;
  const boosts = traitsOf("gbt").problems.includes(problem.kind);
  const depths = rows < SMALL_ROWS ? [2, 4, 6] : [4, 6, 9];
  const trees = rows > LARGE_ROWS ? [25, 50, 100] : [50, 100, 200];
  const maxBins = rows < SMALL_ROWS ? 32 : 255;
  const linear = proposeLinear(work);
  const gbt = {
    type: "gbt",
    params: { maxBins },
    grid: { maxDepth: depths, maxIter: trees },
  };
  const perClass =
    problem.outputs > 1 ? ` for each of ${problem.outputs} classes` : "";
  const tooWide = `There is no linear model: with one for each category, it would have ${counted(width, "column")}${perClass}.`;
  return {
    models: [
      ...linear,
      {
        type: "forest",
        params: { maxBins },
        grid: {
          maxDepth: depths.map((depth) => 2 * depth),
          numTrees: boosts ? trees.slice(0, 2) : trees,
        },
      },
      ...(boosts ? [gbt] : []),
    ],
    comment: linear.length === 0 ? [tooWide] : [],
  };
}

/** None unless nearly every row has a place and a time, since a row that a kernel cannot use is dropped for all. */
export function proposeKernel(
  { columns, rows }: StoredDataset,
  position: Position,
): object | undefined {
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
