import { counted, traceSources, type Candidate } from "@gridfold/spec";
import { columnOf } from "../features/derive.js";
import type { Encoding } from "../features/encoding.js";
import type { TrainingSet } from "../features/training.js";
import type { Fit } from "../models/fit.js";
import type { FittedModel } from "../models/fitted-model.js";
import { modelType } from "../models/registry.js";
import { FitFailure } from "../problem/fit-failure.js";
import type { FitContext } from "../trees/shared-fit.js";
import { preparationOf } from "./entries.js";
import { learnLogTarget, prepare } from "./prepare.js";
import type { Study } from "./study.js";
import { termsOf, trialOf } from "./trial.js";

/** All that a model needs to get these features from a dataset's own columns. */
export function pipelineOf(
  { design, table }: Study,
  encodings: Encoding[],
  extra: Fit["derived"] = [],
) {
  const { sources, derived } = traceSources(
    encodings.map(({ name }) => name),
    [...design.selection.derived, ...extra],
  );
  return {
    target: design.target,
    ...(design.classes && { classes: design.classes }),
    inputs: sources.map((name) => ({ name, type: columnOf(table, name).type })),
    remembered: design.remembered?.filter(({ name }) => sources.includes(name)),
    derived,
    encodings,
  };
}

/** It throws a `FitFailure` as the type does. */
export function fitCandidate(
  training: TrainingSet<Study>,
  candidate: Candidate,
  context: FitContext = {},
): FittedModel {
  const { data: study } = training;
  const { type } = candidate;
  const { params, trainer } = trialOf(candidate, termsOf(study));
  const preparation = preparationOf(study.settings.models, candidate.entry);
  const { prepared, extra } = prepare(training, preparation);
  const state = modelType(type).fit(prepared, params, { ...context, trainer });
  return {
    type,
    params,
    ...pipelineOf(study, prepared.encodings, extra),
    ...(preparation?.logTarget && {
      logTarget: learnLogTarget(prepared, { type, state }),
    }),
    state,
  };
}

/** Fits a winner, with all that it needs to predict from a dataset's own columns. */
export function fitModel(
  training: TrainingSet<Study>,
  winner: Candidate,
  context: FitContext = {},
): FittedModel {
  try {
    return fitCandidate(training, { ...winner, share: undefined }, context);
  } catch (error) {
    if (!(error instanceof FitFailure)) throw error;
    // Its folds may all have gone well, so the reason alone would puzzle.
    const rows = counted(training.rows.length, "row");
    throw new FitFailure(
      `There is no model, because its fit on ${rows} failed. ${error.message}`,
    );
  }
}
