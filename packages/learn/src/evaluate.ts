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
import { TrainingSet, type Study } from "./study.js";
import { measure } from "./validation/metrics.js";

export interface FoldScore {
  candidate: number;
  fold: number;
  metrics: Metrics;
  rowsWithoutHistory?: number;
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
  const rows = study.partition.scoredRowsOf(scored);
  const scores: FoldScore[] = [];
  for (const group of groupBy(candidates, (candidate) => candidate.type)) {
    const type = modelType(group[0].type);
    const training = new TrainingSet(study, train, {
      kept: false,
      reads: type.reads,
    });
    const { inputs, targets } = training.read(rows);
    const params = group.map((candidate) =>
      withDefaults(candidate.type, candidate.params),
    );
    type.predictEach(
      training,
      params,
      inputs,
      (member, predictions, rowsWithoutHistory) => {
        const metrics = measure(targets, predictions);
        scores.push({
          candidate: group[member].index,
          fold,
          metrics,
          rowsWithoutHistory,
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
    ...(study.design.classes && { classes: study.design.classes }),
    inputs: sources.map((name) => ({
      name,
      type: columnOf(study.table, name).type,
    })),
    derived,
    encodings,
    state: modelType(type).fit(training, params),
  };
}

/** Trains a winner on all but the test rows. No other score reads those. */
export function refit(study: Study, winner: Candidate): Refit {
  const { train, scored } = study.partition.layout.final;
  const type = modelType(winner.type);
  const training = new TrainingSet(study, train, {
    kept: true,
    reads: type.reads,
  });
  const model = fitModel(training, winner);
  const score = (rows: Uint32Array) => {
    const { inputs, targets } = training.read(rows);
    return measure(targets, type.predict(model.state, inputs));
  };
  const testRows = study.partition.scoredRowsOf(scored);
  return {
    model,
    train: score(study.partition.scoredRowsOf(train)),
    test: testRows.length > 0 ? score(testRows) : null,
  };
}
