import type { Candidate } from "@gridfold/spec";
import { TrainingSet } from "../features/training.js";
import { modelType } from "../models/registry.js";
import { fitModel } from "../study/fit-model.js";
import { thresholdOf } from "../study/fit.js";
import type { Study } from "../study/study.js";
import type { FitContext } from "../trees/shared-fit.js";
import { predictBlocks, type Predicted } from "./predicted.js";
import { report, type Refit } from "./report.js";

/** Trains a winner on all but the test rows, and scores it on those. No other score reads them. */
export function refit(
  study: Study,
  winner: Candidate,
  context: FitContext = {},
  outOfFold?: Predicted,
): Refit {
  const { train } = study.partition.layout.final;
  const threshold = thresholdOf(study, winner);
  const training = new TrainingSet(study, train, {
    kept: true,
    reads: modelType(winner.type).reads,
  });
  const fitted = fitModel(training, winner, context);
  const model = threshold === undefined ? fitted : { ...fitted, threshold };
  const own = predictBlocks(study, model, train);
  return report(study, winner, model, { own, outOfFold });
}
