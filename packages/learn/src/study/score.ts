import { foldMetrics } from "@gridfold/spec";
import type { FitNotes } from "../models/model-type.js";
import { measure, totalWeight } from "../problem/measure.js";
import type { Outcome } from "../problem/outcome.js";
import type { FoldMetrics } from "../problem/pooled.js";
import type { Study } from "./study.js";

export interface FoldScore {
  candidate: number;
  fold: number;
  metrics: FoldMetrics;
  rowsWithoutHistory?: number;
}

/** A candidate's predictions for the rows that a fold scores. */
export interface FoldOutcome {
  rows: Uint32Array;
  outcome: Outcome;
}

export function scoreOutcome(
  study: Study,
  candidate: number,
  fold: number,
  { outcome }: FoldOutcome,
  { rowsWithoutHistory, unconverged, failure }: FitNotes = {},
): FoldScore {
  const names = foldMetrics(study.problem.kind, study.settings.metric);
  if (failure !== undefined) {
    const none = Object.fromEntries(names.map((name) => [name, null]));
    return { candidate, fold, metrics: { ...none, failure } };
  }
  const metrics = {
    ...measure(study.withCalls(outcome), names),
    ...(outcome.weights && { weight: totalWeight(outcome) }),
    ...(unconverged && { unconverged }),
  };
  return { candidate, fold, metrics, rowsWithoutHistory };
}
