import { TrainingSet } from "../features/training.js";
import type { Candidate } from "@gridfold/spec";
import type { FittedModel } from "../models/fitted-model.js";
import { saveModel } from "../models/model-file.js";
import { modelType } from "../models/registry.js";
import { joinAll } from "../numeric/statistics.js";
import type { FitContext } from "../trees/shared-fit.js";
import { findEnsemble } from "./entries.js";
import { fitCandidate } from "./fit-model.js";
import { rowsOfFold } from "./folds.js";
import { predictStudyRows } from "./predict.js";
import type { Study } from "./study.js";
import { termsOf, trialOf } from "./trial.js";
import { withheldRowsOf, withholds } from "./withheld-rows.js";

/** What an ensemble needs of one member on one fold. */
export interface KeptFit {
  candidate: number;
  fold: number;
  /** The number of predictions and then the predictions, as doubles, and then the model's file if it is needed. */
  bytes: Uint8Array;
}

export interface FoldFit {
  model: FittedModel;
  /** Those that the fold scores. */
  rows: Uint32Array;
  predicted: Float64Array;
}

/** Fits one candidate on one fold as a winner is fitted, sharing nothing. It may throw a `FitFailure`. */
export function fitFold(
  study: Study,
  candidate: Candidate,
  fold: number,
  context: FitContext = {},
): FoldFit {
  const { rowShare } = trialOf(candidate, termsOf(study));
  const { source, blocks, scored } = rowsOfFold(study, fold, rowShare);
  const isWithheld = withholds(study, fold);
  const all = source.rowsOf(blocks);
  const rows = all.filter((row) => !isWithheld(row));
  const training = new TrainingSet(
    study,
    rows.length === all.length ? blocks : [0],
    {
      kept: true,
      reads: modelType(candidate.type).reads,
      source: rows.length === all.length ? source : { rowsOf: () => rows },
    },
  );
  const model = fitCandidate(training, candidate, context);
  const predicted = predictStudyRows(study, model, scored);
  return { model, rows: scored, predicted };
}

export function keepFit(
  study: Study,
  { index }: Candidate,
  fold: number,
  { model, predicted }: FoldFit,
): KeptFit {
  const withheld = withheldRowsOf(study, fold);
  const more =
    withheld.length > 0
      ? predictStudyRows(study, model, withheld)
      : new Float64Array();
  const count = Float64Array.of(predicted.length + more.length);
  const numbers = new Uint8Array(joinAll([count, predicted, more]).buffer);
  const file = findEnsemble(study.settings.models)?.foldModels
    ? saveModel(model)
    : new Uint8Array();
  const bytes = new Uint8Array(numbers.length + file.length);
  bytes.set(numbers);
  bytes.set(file, numbers.length);
  return { candidate: index, fold, bytes };
}

/** The predictions are those of the scored rows, and then of the withheld ones. */
export function openFit({ bytes }: KeptFit): {
  predictions: Float64Array;
  file: Uint8Array;
} {
  const doubles = (from: number, to: number) =>
    new Float64Array(new Uint8Array(bytes.subarray(from, to)).buffer);
  const end = 8 + 8 * doubles(0, 8)[0];
  return { predictions: doubles(8, end), file: bytes.subarray(end) };
}
