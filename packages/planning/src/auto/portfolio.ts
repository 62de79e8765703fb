import type { Effort, ModelEntry, Problem } from "@gridfold/spec";

/** All that the choice of members may depend on. */
export interface TableFacts {
  rows: number;
  features: number;
  /** How many of the features are numbers. */
  numbers: number;
  /** The number of features once each category has its own column. */
  width: number;
  problem: Problem;
  targetDeviation: number;
  /** Whether every target is above 0, with a long tail of large ones. */
  isSkewed: boolean;
  /** Present for station data in which every row has a place and a time, and no weight. */
  kernel?: Pick<ModelEntry, "params" | "grid">;
  /** Whether the folds' models, between them, learn from every training row. Not so with time or holdout. */
  foldsCoverRows: boolean;
}

/** It does not depend on the effort, so that a higher one finds the lower one's fits. */
export function autoFolds(rows: number): number {
  return rows > 500_000 ? 3 : 5;
}

/** The entries of `models: auto`: the ensemble, and then its members, most useful first. */
export function portfolioOf(_effort: Effort, facts: TableFacts): ModelEntry[] {
  const linear = facts.problem.kind === "regression" ? "linear" : "logistic";
  const entry = (type: ModelEntry["type"], params = {}): ModelEntry => ({
    name: type,
    type,
    params,
    grid: {},
  });
  return [
    entry("ensemble", { foldModels: facts.foldsCoverRows }),
    entry(linear, { regParam: 0.01 }),
    entry("boost", { nEstimators: 100, earlyStopping: false }),
  ];
}
