import assert from "node:assert";
import {
  asLoss,
  withDefaults,
  type Candidate,
  type MetricName,
} from "@gridfold/spec";
import type { Members } from "../models/ensemble.js";
import type { FittedModel } from "../models/fitted-model.js";
import { loadModel, saveModel } from "../models/model-file.js";
import { Purpose, sampleIndices, seedKey } from "../numeric/random.js";
import { summarize } from "../numeric/statistics.js";
import { measure } from "../problem/measure.js";
import type { Outcome } from "../problem/outcome.js";
import { chooseThreshold } from "../problem/threshold.js";
import { predictAt } from "../report/predicted.js";
import { report, type Refit } from "../report/report.js";
import { isEnsemble } from "../study/entries.js";
import type { KeptFit } from "../study/fold-fit.js";
import { predictStudyRows } from "../study/predict.js";
import { scoreOutcome, type FoldScore } from "../study/score.js";
import type { Study } from "../study/study.js";
import { assemble } from "./assemble.js";
import { expectedScoreOf } from "./expected-score.js";
import { narrowIntervals } from "./narrow-intervals.js";
import {
  firstRepeatOf,
  gatherOutOfFold,
  sliceOutcome,
  type OutOfFold,
} from "./out-of-fold.js";
import { weigh } from "./weigh.js";

/** The training score is of a sample, since an ensemble is slow to predict. */
const OWN_ROWS = 1000;

/** What earlier tasks left for a later one. */
export interface Handover {
  fits: KeptFit[];
  /** Model files of winners, by their candidate's index. */
  winners: { candidate: number; file: Uint8Array }[];
}

export interface Combined extends Refit {
  file: Uint8Array<ArrayBuffer>;
  /** The ensemble's own, on each fold. */
  scores: FoldScore[];
}

function foldsOf({ rows, starts }: OutOfFold, outcome: Outcome) {
  return starts.slice(1).map((end, fold) => ({
    rows: rows.subarray(starts[fold], end),
    outcome: sliceOutcome(outcome, starts[fold], end),
  }));
}

function findBestMember(
  study: Study,
  outOfFold: OutOfFold,
  metric: MetricName,
): number {
  const losses = outOfFold.outcomes.map((own) => {
    const scores = foldsOf(outOfFold, own).map(
      ({ outcome }) => measure(study.withCalls(outcome), [metric])[metric],
    );
    return asLoss(metric, summarize(scores.map(Number)).mean);
  });
  return losses.indexOf(Math.min(...losses));
}

/** Of fits that have predicted before, so that their loops are compiled. */
function microsecondsPerRow(
  study: Study,
  fits: FittedModel[],
  rows: Uint32Array,
): number {
  const started = performance.now();
  for (const fit of fits) predictStudyRows(study, fit, rows);
  return (1000 * (performance.now() - started)) / rows.length;
}

/** The first fold's fits, which have not seen its rows. */
function withFirstFits(model: FittedModel): FittedModel {
  const { members, ...rest } = model.state as Members;
  const first = members.map((each) => ({ ...each, fits: [each.fits[0]] }));
  return { ...model, state: { ...rest, members: first } };
}

/** Weighs the members, and makes one model of them. */
function build(
  study: Study,
  ensemble: Candidate,
  members: Candidate[],
  { fits, winners }: Handover,
) {
  const { metric, models, threshold: wanted } = study.settings;
  assert(metric && models, "An ensemble is made for a whole config");
  const params = withDefaults("ensemble", ensemble.params);
  const outOfFold = gatherOutOfFold(study, members, fits);
  const weighed = weigh(study, outOfFold, { metric, picks: params.picks });
  const { weights, sharpness } = weighed.mix;
  const filesOf = (member: number) =>
    (params.foldModels
      ? outOfFold.fits[member]
      : winners.filter(({ candidate }) => candidate === members[member].index)
    ).map(({ file }) => file);
  const joining = members.flatMap(({ entry }, member) => {
    const [model, weight] = [models[entry].name, weights[member]];
    if (weight === 0) return [];
    return [{ model, weight, fits: filesOf(member).map(loadModel) }];
  });
  const rows = study.partition.rowsOf(study.partition.layout.final.train);
  const threshold =
    wanted === "tuned" ? chooseThreshold(weighed.outcome, metric) : wanted;
  const model: FittedModel = {
    ...assemble(study, { ...ensemble, params, sharpness }, joining, rows),
    ...(threshold !== undefined && { threshold }),
  };
  return { model, rows, metric, params, outOfFold, weighed, filesOf };
}

/** Makes an experiment's ensemble. `candidates` are its own and its members'. */
export function combine(
  study: Study,
  candidates: Candidate[],
  handover: Handover,
): Combined {
  const ensemble = candidates.find(isEnsemble);
  assert(ensemble, "An ensemble's task has its candidate");
  const members = candidates.filter((each) => each !== ensemble);
  const built = build(study, ensemble, members, handover);
  const { model, rows, metric, outOfFold, weighed } = built;
  const folds = foldsOf(outOfFold, weighed.outcome);
  const scores = folds.map((own, fold) =>
    scoreOutcome(study, ensemble.index, fold, own),
  );

  const key = seedKey(study.settings.seed, Purpose.reportSample);
  const some = sampleIndices(rows.length, OWN_ROWS, key).map((at) => rows[at]);
  const {
    model: reportedModel,
    findings,
    ...reported
  } = report(study, ensemble, model, {
    own: predictAt(study, model, some),
    outOfFold: firstRepeatOf(
      study,
      outOfFold,
      weighed.outcome,
      model.threshold,
    ),
    ...(built.params.foldModels && {
      unseen: { model: withFirstFits(model), rows: folds[0].rows },
    }),
  });
  const complete = narrowIntervals(
    study,
    outOfFold,
    weighed.mix,
    reportedModel,
  );
  const file = saveModel(complete);
  const best = findBestMember(study, outOfFold, metric);
  const bestFiles = built.filesOf(best);
  const costOf = (fits: FittedModel[], files: Uint8Array[]) => ({
    microsecondsPerRow: microsecondsPerRow(study, fits, some),
    bytes: files.reduce((sum, { length }) => sum + length, 0),
  });
  const found = {
    weights: members.map(({ index }, member) => ({
      index,
      weight: weighed.mix.weights[member],
    })),
    expectedScore: expectedScoreOf(study, outOfFold, weighed, scores, metric),
    cost: costOf([model], [file]),
    bestMember: {
      index: members[best].index,
      cost: costOf(bestFiles.map(loadModel), bestFiles),
    },
  };
  return {
    ...reported,
    model: complete,
    findings: { ...findings, ensemble: found },
    file,
    scores,
  };
}
