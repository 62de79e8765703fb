import assert from "node:assert";
import type { Candidate } from "@gridfold/spec";
import { TrainingSet } from "../features/training.js";
import type { FitNotes } from "../models/model-type.js";
import { modelType } from "../models/registry.js";
import { groupBy } from "../numeric/group-by.js";
import { joinAll } from "../numeric/statistics.js";
import { FitFailure } from "../problem/fit-failure.js";
import type { Outcome } from "../problem/outcome.js";
import { chooseThreshold } from "../problem/threshold.js";
import type { GrownTree } from "../trees/grower.js";
import type { FitContext } from "../trees/shared-fit.js";
import { fitsAlone, keepsFits } from "./entries.js";
import { fitFold, keepFit, type KeptFit } from "./fold-fit.js";
import { openFold } from "./kept-folds.js";
import { scoreOutcome, type FoldOutcome, type FoldScore } from "./score.js";
import type { Study } from "./study.js";
import { termsOf, trialOf } from "./trial.js";

export interface FoldContext extends FitContext {
  /** Gets each fit that an ensemble will need. */
  onKept?: (fit: KeptFit) => void;
}

type Visit = (candidate: number, scored: FoldOutcome, notes: FitNotes) => void;

function predictAlone(
  study: Study,
  candidate: Candidate,
  fold: number,
  context: FoldContext,
  visit: Visit,
): void {
  try {
    const fit = fitFold(study, candidate, fold, context);
    const { model, rows, predicted } = fit;
    if (keepsFits(study.settings.models, candidate.entry)) {
      context.onKept?.(keepFit(study, candidate, fold, fit));
    }
    const unconverged = modelType(model.type).isUnconverged?.(model.state);
    const outcome = study.outcomeOf(rows, predicted);
    visit(
      candidate.index,
      { rows, outcome },
      unconverged ? { unconverged } : {},
    );
  } catch (error) {
    if (!(error instanceof FitFailure)) throw error;
    const rows = new Uint32Array();
    const outcome = study.outcomeOf(rows, new Float64Array());
    visit(candidate.index, { rows, outcome }, { failure: error.message });
  }
}

/** Trains the candidates on one fold, sharing all that they can, and hands on each one's predictions. */
export function predictFold(
  study: Study,
  candidates: Candidate[],
  fold: number,
  context: FoldContext,
  visit: Visit,
): void {
  const alone = new Set(
    [...new Set(candidates.map(({ entry }) => entry))].filter((entry) =>
      fitsAlone(study.settings.models, entry),
    ),
  );
  for (const candidate of candidates.filter(({ entry }) => alone.has(entry))) {
    predictAlone(study, candidate, fold, context, visit);
  }
  const trials = candidates
    .filter(({ entry }) => !alone.has(entry))
    .map((each) => ({ ...each, ...trialOf(each, termsOf(study)) }));
  const groups = groupBy(
    trials,
    ({ type, rowShare, trainer, entry }) =>
      `${trainer ? entry : type} ${rowShare}`,
  );
  for (const group of groups) {
    const type = modelType(group[0].type);
    const { training, rows, scored } = openFold(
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
        visit(group[member].index, { rows, outcome }, notes);
      },
      { ...context, trainer: group[0].trainer },
    );
  }
}

export function scoreFold(
  study: Study,
  candidates: Candidate[],
  fold: number,
  context: FoldContext = {},
): FoldScore[] {
  const scores: FoldScore[] = [];
  predictFold(study, candidates, fold, context, (candidate, scored, notes) =>
    scores.push(scoreOutcome(study, candidate, fold, scored, notes)),
  );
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
    predictFold(study, [winner], fold, {}, (_, { outcome }, { failure }) => {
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
