import type { Metrics } from "@gridfold/spec";
import type { FittedModel } from "../models/fitted-model.js";
import { measure } from "../problem/measure.js";
import { callClasses, withinBounds, type Outcome } from "../problem/outcome.js";
import { predictStudyRows } from "../study/predict.js";
import type { Study } from "../study/study.js";

/** A winner's predictions for some of the study's rows. */
export interface Predicted {
  rows: Uint32Array;
  outcome: Outcome;
  metrics: Metrics;
}

export function judgePredictions(
  study: Study,
  rows: Uint32Array,
  predicted: Float64Array,
  threshold?: number,
): Predicted {
  const { problem } = study;
  const called =
    threshold === undefined
      ? undefined
      : callClasses(problem, withinBounds(problem, predicted), threshold);
  const outcome = { ...study.outcomeOf(rows, predicted), called };
  return { rows, outcome, metrics: measure(outcome) };
}

export function predictAt(
  study: Study,
  model: FittedModel,
  rows: Uint32Array,
): Predicted {
  const predicted = predictStudyRows(study, model, rows);
  return judgePredictions(study, rows, predicted, model.threshold);
}

export function predictBlocks(
  study: Study,
  model: FittedModel,
  blocks: number[],
): Predicted {
  return predictAt(study, model, study.partition.scoredRowsOf(blocks));
}
