import {
  describeValue,
  quote,
  Refusal,
  type Column,
  type ExperimentConfig,
} from "@gridfold/spec";
import type { Study } from "./study.js";
import { chooseFixedPoint, checkResolution } from "../trees/fixed-point.js";
import { curesFor, rowsOfFold } from "./folds.js";
import { measure } from "../problem/measure.js";

/** Sums of squares overflow beyond this. */
export const WIDEST_RANGE = 1e150;

type Work = Pick<ExperimentConfig, "metric" | "models" | "forecasts">;

export function growsTrees({ models }: Pick<Work, "models">): boolean {
  return models.some(({ type }) => ["tree", "forest", "gbt"].includes(type));
}

function checkSquares(column: Column, rows: Uint32Array, field: string): void {
  if (column.type === "text") return;
  const { name, values } = column;
  const row = rows.find((each) => Math.abs(values[each]) > WIDEST_RANGE);
  if (row === undefined) return;
  throw Refusal.at(
    field,
    `${quote(name)} has the value ${values[row]}, which is too large to square. If it stands for a ` +
      "missing value, import with `missingValues` or filter with `where`. If not, use its log.",
  );
}

function checkR2(study: Study, fold: number, scored: Uint32Array): void {
  const targets = study.targetsOf(scored);
  if (measure(targets, targets).r2 !== null) return;
  const cause =
    scored.length === 1
      ? `Fold ${fold + 1} scores only one row`
      : `The rows that fold ${fold + 1} scores all have the target ${describeValue(targets[0])}`;
  throw Refusal.at(
    "metric",
    `${cause}, and r2 is undefined unless a fold's targets differ. ` +
      `Use ${["`metric: rmse`", ...curesFor(study, scored)].join(", or ")}. Winners get a pooled r2 with any metric.`,
  );
}

/**
 * Throws, without fitting anything, what a task would throw about its rows. `shares` are those of
 * the rows that candidates may be given. Features that the study lacks are not checked.
 */
export function checkFolds(study: Study, work: Work, shares: number[]): void {
  const { partition, design, target } = study;
  const checkTraining = (rowsOf: () => Uint32Array) => {
    if (design.classes || !growsTrees(work)) return;
    const targets = study.targetsOf(rowsOf());
    checkResolution(targets, chooseFixedPoint(targets));
  };
  const refitted = partition.rowsOf(partition.layout.final.train);
  const isLinear = work.models.some(
    ({ type }) => type === "linear" || type === "logistic",
  );
  if (isLinear || work.metric !== "mae") {
    checkSquares(
      { name: design.target, type: "number", values: target },
      refitted,
      "target",
    );
  }
  for (const column of isLinear ? study.columns("features") : []) {
    checkSquares(column, refitted, "features");
  }
  checkTraining(() => refitted);
  if (work.forecasts.length > 0) {
    checkTraining(() => Uint32Array.from(target.keys()));
  }
  for (let fold = 0; fold < study.foldCount; fold++) {
    for (const share of shares) {
      const { source, blocks, scored } = rowsOfFold(study, fold, share);
      if (work.metric === "r2") checkR2(study, fold, scored);
      checkTraining(() => source.rowsOf(blocks));
    }
  }
}
