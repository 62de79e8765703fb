import assert from "node:assert";
import {
  counted,
  foldMetrics,
  traceSources,
  type Candidate,
} from "@gridfold/spec";
import { columnOf } from "../features/derive.js";
import { TrainingSet } from "../features/training.js";
import type { FittedModel } from "../models/fitted-model.js";
import { modelType } from "../models/registry.js";
import { groupBy } from "../numeric/group-by.js";
import { allRows } from "../numeric/rows.js";
import { joinAll } from "../numeric/statistics.js";
import { FitFailure } from "../problem/fit-failure.js";
import { measure, totalWeight } from "../problem/measure.js";
import type { Outcome } from "../problem/outcome.js";
import type { FoldMetrics } from "../problem/pooled.js";
import { chooseThreshold } from "../problem/threshold.js";
import type { GrownTree } from "../trees/grower.js";
import type { FitContext } from "../trees/shared-fit.js";
import type { FitNotes } from "../models/model-type.js";
import { openFold } from "./kept-folds.js";
import type { Study } from "./study.js";
import { trialOf } from "./trial.js";

export interface FoldScore {
  candidate: number;
  fold: number;
  metrics: FoldMetrics;
  rowsWithoutHistory?: number;
}

function termsOf({ settings, problem }: Study) {
  return { resource: settings.search?.resource, problem };
}

/** Trains the candidates on one fold, sharing all that they can, and hands on each one's predictions. */
function predictFold(
  study: Study,
  candidates: Candidate[],
  fold: number,
  context: FitContext,
  visit: (candidate: number, outcome: Outcome, notes: FitNotes) => void,
): void {
  const trials = candidates.map((candidate) => ({
    ...candidate,
    ...trialOf(candidate, termsOf(study)),
  }));
  const groups = groupBy(trials, ({ type, rowShare }) => `${type} ${rowShare}`);
  for (const group of groups) {
    const type = modelType(group[0].type);
    const { training, scored } = openFold(
      study,
      fold,
      group[0].rowShare,
      type.reads,
    );
    const { inputs, targets: actual, weights } = scored;
    type.predictEach(
      training,
      group.map(({ params }) => params),
      inputs,
      (member, predicted, notes = {}) => {
        const outcome = { problem: study.problem, actual, predicted, weights };
        visit(group[member].index, outcome, notes);
      },
      context,
    );
  }
}

export function scoreFold(
  study: Study,
  candidates: Candidate[],
  fold: number,
  context: FitContext = {},
): FoldScore[] {
  const names = foldMetrics(study.problem.kind, study.settings.metric);
  const scores: FoldScore[] = [];
  predictFold(study, candidates, fold, context, (candidate, outcome, notes) => {
    const { rowsWithoutHistory, unconverged, failure } = notes;
    if (failure !== undefined) {
      const none = Object.fromEntries(names.map((name) => [name, null]));
      scores.push({ candidate, fold, metrics: { ...none, failure } });
      return;
    }
    const metrics = {
      ...measure(study.withCalls(outcome), names),
      ...(outcome.weights && { weight: totalWeight(outcome) }),
      ...(unconverged && { unconverged }),
    };
    scores.push({ candidate, fold, metrics, rowsWithoutHistory });
  });
  return scores;
}

/** The threshold that a winner keeps. A tuned one is the best on all folds' validation rows together. */
export function thresholdOf(
  study: Study,
  winner: Candidate,
): number | undefined {
  const { threshold, metric } = study.settings;
  if (threshold !== "tuned") return threshold;
  assert(metric, "A threshold is tuned for a metric");
  const folds: Outcome[] = [];
  for (let fold = 0; fold < study.foldCount; fold++) {
    predictFold(study, [winner], fold, {}, (_, outcome, { failure }) => {
      if (failure !== undefined) throw new FitFailure(failure);
      folds.push(outcome);
    });
  }
  const joined = (key: "actual" | "predicted" | "weights") =>
    joinAll(folds.flatMap((fold) => fold[key] ?? []));
  const pooled = {
    problem: study.problem,
    actual: joined("actual"),
    predicted: joined("predicted"),
    weights: study.weights && joined("weights"),
  };
  return chooseThreshold(pooled, metric);
}

/** Fits a candidate, with all that it needs to predict from a dataset's own columns. */
export function fitModel(
  training: TrainingSet<Study>,
  { type, params: given }: Candidate,
  context: FitContext = {},
): FittedModel {
  const { data: study, encodings } = training;
  const { design } = study;
  const { params } = trialOf({ type, params: given }, termsOf(study));
  const names = encodings.map((encoding) => encoding.name);
  const { sources, derived } = traceSources(names, design.selection.derived);
  const fit = () => {
    try {
      return modelType(type).fit(training, params, context);
    } catch (error) {
      if (!(error instanceof FitFailure)) throw error;
      // Its folds may all have gone well, so the reason alone would puzzle.
      const rows = counted(training.rows.length, "row");
      throw new FitFailure(
        `There is no model, because its fit on ${rows} failed. ${error.message}`,
      );
    }
  };
  return {
    type,
    params,
    target: design.target,
    ...(design.classes && { classes: design.classes }),
    inputs: sources.map((name) => ({
      name,
      type: columnOf(study.table, name).type,
    })),
    remembered: design.remembered?.filter(({ name }) => sources.includes(name)),
    derived,
    encodings,
    state: fit(),
  };
}

/** Fits a winner on every row, test rows included. No row is left to score it on. */
export function fitOnAllRows(
  study: Study,
  winner: Candidate,
  context: FitContext = {},
): FittedModel {
  const source = { rowsOf: () => allRows(study.table.rowCount) };
  const { reads } = modelType(winner.type);
  const training = new TrainingSet(study, [0], { kept: true, reads, source });
  const threshold = thresholdOf(study, winner);
  const model = fitModel(training, winner, context);
  return threshold === undefined ? model : { ...model, threshold };
}

/** Some trees of the one fit that the candidates share on a fold, or else of a winner's refit. */
export function growPart(
  study: Study,
  candidates: Candidate[],
  fold: number | undefined,
  [from, to]: number[],
  context: FitContext = {},
): GrownTree[] {
  const { independentTrees } = modelType(candidates[0].type);
  assert(independentTrees, "Only a type with independent trees is split");
  const trials = candidates.map((each) => trialOf(each, termsOf(study)));
  const training =
    fold === undefined
      ? new TrainingSet(study, study.partition.layout.final.train, {
          kept: false,
        })
      : openFold(study, fold, trials[0].rowShare, "features").training;
  const group = trials.map(({ params }) => params);
  return independentTrees.grow(training, group, context, from, to);
}
