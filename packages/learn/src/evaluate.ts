import {
  traceSources,
  withDefaults,
  type Candidate,
  type Metrics,
} from "@gridfold/spec";
import { columnOf } from "./features/derive.js";
import { groupBy } from "./group-by.js";
import type { FittedModel } from "./models/fitted-model.js";
import { modelType } from "./models/registry.js";
import { TrainingSet, type Examples, type Study } from "./study.js";
import { measure } from "./validation/metrics.js";

export interface FoldScore {
  candidate: number;
  fold: number;
  metrics: Metrics;
}

export interface Refit {
  model: FittedModel;
  train: Metrics;
  test: Metrics | null;
}

/** Trains the candidates on one fold, sharing all that they can, and scores each. */
export function scoreFold(
  study: Study,
  candidates: Candidate[],
  fold: number,
): FoldScore[] {
  const { train, scored } = study.partition.layout.folds[fold];
  const training = new TrainingSet(study, train, { kept: false });
  const { inputs, targets } = training.read(study.partition.rowsOf(scored));
  const scores: FoldScore[] = [];
  for (const group of groupBy(candidates, (candidate) => candidate.type)) {
    const params = group.map((candidate) =>
      withDefaults(candidate.type, candidate.params),
    );
    modelType(group[0].type).predictEach(
      training,
      params,
      inputs,
      (member, predictions) => {
        scores.push({
          candidate: group[member].index,
          fold,
          metrics: measure(targets, predictions),
        });
      },
    );
  }
  return scores;
}

/** Fits a candidate, with all that it needs to predict from a dataset's own columns. */
export function fitModel(
  training: TrainingSet,
  { type, params: given }: Candidate,
): FittedModel {
  const { study, encodings } = training;
  const params = withDefaults(type, given);
  const names = encodings.map((encoding) => encoding.name);
  const { sources, derived } = traceSources(
    names,
    study.design.selection.derived,
  );
  return {
    type,
    params,
    target: study.design.target,
    inputs: sources.map((name) => ({
      name,
      type: columnOf(study.table, name).type,
    })),
    derived,
    encodings,
    state: modelType(type).fit(training, params),
  };
}

/** Trains a winner on all but the test rows. This is the only place that reads those. */
export function refit(study: Study, winner: Candidate): Refit {
  const { train, scored } = study.partition.layout.final;
  const training = new TrainingSet(study, train, { kept: true });
  const model = fitModel(training, winner);
  const score = ({ inputs, targets }: Examples) =>
    measure(targets, modelType(model.type).predict(model.state, inputs));
  const testRows = study.partition.rowsOf(scored);
  return {
    model,
    train: score(training),
    test: testRows.length > 0 ? score(training.read(testRows)) : null,
  };
}
