import assert from "node:assert";
import {
  traceSources,
  type Candidate,
  type Diagnostics,
  type Metrics,
} from "@gridfold/spec";
import { columnOf } from "../features/derive.js";
import { groupBy } from "../numeric/group-by.js";
import { openFold } from "./kept-folds.js";
import type { FittedModel } from "../models/fitted-model.js";
import { modelType } from "../models/registry.js";
import { diagnose } from "../report/diagnostics.js";
import { gatherFindings, type Findings } from "../report/findings.js";
import type { Predicted } from "../report/predicted.js";
import { allowanceOf } from "./trial.js";
import { TrainingSet, type Assistance, type Study } from "./study.js";
import type { GrownTree } from "../trees/grower.js";
import { rankScores } from "../problem/ranking.js";
import { measure, measureClasses } from "../problem/measure.js";

export interface FoldScore {
  candidate: number;
  fold: number;
  /** The mark is stored and cached with the scores that it casts doubt on. */
  metrics: Metrics & { unconverged?: true };
  rowsWithoutHistory?: number;
}

export interface Refit {
  model: FittedModel;
  train: Metrics;
  test: Metrics | null;
  diagnostics: Diagnostics;
  findings: Findings;
}

function termsOf({ settings, design }: Study) {
  return {
    resource: settings.search?.resource,
    classifies: design.classes !== undefined,
  };
}

/** Trains the candidates on one fold, sharing all that they can, and scores each. */
export function scoreFold(
  study: Study,
  candidates: Candidate[],
  fold: number,
  assistance: Assistance = {},
): FoldScore[] {
  const trials = candidates.map((candidate) => ({
    ...candidate,
    ...allowanceOf(candidate, termsOf(study)),
  }));
  const scores: FoldScore[] = [];
  for (const group of groupBy(
    trials,
    ({ type, rowShare }) => `${type} ${rowShare}`,
  )) {
    const type = modelType(group[0].type);
    const { training, scored } = openFold(
      study,
      fold,
      group[0].rowShare,
      type.reads,
    );
    const { inputs, targets } = scored;
    training.assistance = assistance;
    type.predictEach(
      training,
      group.map(({ params }) => params),
      inputs,
      (member, predictions, rowsWithoutHistory, unconverged) => {
        const metrics = study.measure(targets, predictions);
        scores.push({
          candidate: group[member].index,
          fold,
          metrics: { ...metrics, ...(unconverged && { unconverged }) },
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
  const { params } = allowanceOf({ type, params: given }, termsOf(study));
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
    remembered: study.design.remembered?.filter(({ name }) =>
      sources.includes(name),
    ),
    derived,
    encodings,
    state: modelType(type).fit(training, params),
  };
}

/** Trains a winner on all but the test rows. No other score reads those. */
export function refit(
  study: Study,
  winner: Candidate,
  assistance: Assistance = {},
): Refit {
  const { train, scored } = study.partition.layout.final;
  const type = modelType(winner.type);
  const training = new TrainingSet(study, train, {
    kept: true,
    reads: type.reads,
  });
  training.assistance = assistance;
  const model = fitModel(training, winner);
  const score = (blocks: number[]): Predicted => {
    const isWhole =
      blocks === train && study.settings.validation.sampleRows === undefined;
    const rows = isWhole ? training.rows : study.partition.scoredRowsOf(blocks);
    const { inputs, targets: actual } =
      rows === training.rows ? training : training.read(rows);
    const predicted = type.predict(model.state, inputs);
    const ranking = study.design.classes && rankScores(actual, predicted);
    const metrics = ranking
      ? measureClasses(actual, predicted, ranking)
      : measure(actual, predicted);
    return { rows, actual, predicted, metrics, ranking };
  };
  const test =
    study.partition.countRows(scored) > 0 ? score(scored) : undefined;
  const own = score(train);
  return {
    model,
    train: own.metrics,
    test: test?.metrics ?? null,
    diagnostics: diagnose(study, test ?? own, test ? "test" : "train"),
    findings: {
      ...gatherFindings(study, test),
      unconverged: type.isUnconverged?.(model.state),
    },
  };
}

/** Some trees of the one fit that the candidates share on a fold, or else of a winner's refit. */
export function growPart(
  study: Study,
  candidates: Candidate[],
  fold: number | undefined,
  [from, to]: number[],
  assistance: Assistance = {},
): GrownTree[] {
  const { independentTrees } = modelType(candidates[0].type);
  assert(independentTrees, "Only a type with independent trees is split");
  const allowances = candidates.map((each) =>
    allowanceOf(each, termsOf(study)),
  );
  const training =
    fold === undefined
      ? new TrainingSet(study, study.partition.layout.final.train, {
          kept: false,
        })
      : openFold(study, fold, allowances[0].rowShare, "features").training;
  training.assistance = assistance;
  return independentTrees.grow(
    training,
    allowances.map(({ params }) => params),
    from,
    to,
  );
}
