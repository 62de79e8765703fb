import type { Candidate, Diagnostics, Metrics } from "@gridfold/spec";
import { TrainingSet } from "../features/training.js";
import type { FittedModel } from "../models/fitted-model.js";
import { modelType } from "../models/registry.js";
import { measure } from "../problem/measure.js";
import { callClasses, withinBounds } from "../problem/outcome.js";
import { fitModel, thresholdOf } from "../study/fit.js";
import type { Study } from "../study/study.js";
import type { FitContext } from "../trees/shared-fit.js";
import { diagnose } from "./diagnostics.js";
import { gatherFindings, type Findings } from "./findings.js";
import type { Predicted } from "./predicted.js";

export interface Refit {
  model: FittedModel;
  train: Metrics;
  test: Metrics | null;
  diagnostics: Diagnostics;
  findings: Findings;
}

/** Trains a winner on all but the test rows, and scores it on those. No other score reads them. */
export function refit(
  study: Study,
  winner: Candidate,
  context: FitContext = {},
): Refit {
  const { problem, partition, settings } = study;
  const { train, scored } = partition.layout.final;
  const type = modelType(winner.type);
  const threshold = thresholdOf(study, winner);
  const training = new TrainingSet(study, train, {
    kept: true,
    reads: type.reads,
  });
  const model = fitModel(training, winner, context);
  const score = (blocks: number[]): Predicted => {
    const isWhole =
      blocks === train && settings.validation.sampleRows === undefined;
    const rows = isWhole ? training.rows : partition.scoredRowsOf(blocks);
    const {
      inputs,
      targets: actual,
      weights,
    } = isWhole ? training : training.read(rows);
    const predicted = type.predict(model.state, inputs);
    const called =
      threshold === undefined
        ? undefined
        : callClasses(problem, withinBounds(problem, predicted), threshold);
    const outcome = { problem, actual, predicted, weights, called };
    return { rows, outcome, metrics: measure(outcome) };
  };
  const test = partition.countRows(scored) > 0 ? score(scored) : undefined;
  const own = score(train);
  return {
    model: threshold === undefined ? model : { ...model, threshold },
    train: own.metrics,
    test: test?.metrics ?? null,
    diagnostics: diagnose(study, test ?? own, test ? "test" : "train"),
    findings: {
      ...gatherFindings(study, test),
      unconverged: type.isUnconverged?.(model.state),
    },
  };
}
