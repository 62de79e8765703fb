import assert from "node:assert";
import type { Candidate } from "@gridfold/spec";
import { joinAll } from "../numeric/statistics.js";
import { withinBounds, type Outcome } from "../problem/outcome.js";
import { judgePredictions, type Predicted } from "../report/predicted.js";
import { openFit, type KeptFit } from "../study/fold-fit.js";
import type { Study } from "../study/study.js";

/** The members' predictions for every fold's scored rows, fold after fold. */
export interface OutOfFold {
  rows: Uint32Array;
  /** Where each fold starts among the rows, and last where they end. */
  starts: number[];
  /** By member. They share their targets and weights. */
  outcomes: Outcome[];
  /** By member and then by fold: the predictions for the rows that were withheld from that fit, and its file. */
  fits: { withheld: Float64Array; file: Uint8Array }[][];
}

export function gatherOutOfFold(
  study: Study,
  members: Candidate[],
  kept: KeptFit[],
): OutOfFold {
  const { problem, foldCount } = study;
  const scored = Array.from({ length: foldCount }, (_, fold) => {
    const { partition, split } = study.foldAt(fold);
    return partition.scoredRowsOf(split.scored);
  });
  const starts = [0];
  for (const { length } of scored) {
    starts.push(starts[starts.length - 1] + length);
  }
  const rows = new Uint32Array(starts[foldCount]);
  scored.forEach((own, fold) => rows.set(own, starts[fold]));
  const blank = study.outcomeOf(rows, new Float64Array());

  const opened = members.map(({ index }) =>
    scored.map(({ length }, fold) => {
      const fit = kept.find(
        (each) => each.candidate === index && each.fold === fold,
      );
      assert(fit, "A member has a fit on every fold");
      const { predictions, file } = openFit(fit);
      const bounded = withinBounds(problem, predictions);
      const end = length * problem.outputs;
      const withheld = bounded.slice(end);
      return { scored: bounded.subarray(0, end), withheld, file };
    }),
  );
  return {
    rows,
    starts,
    outcomes: opened.map((folds) => ({
      ...blank,
      predicted: joinAll(folds.map((fit) => fit.scored)),
    })),
    fits: opened.map((folds) =>
      folds.map(({ withheld, file }) => ({ withheld, file })),
    ),
  };
}

/** The rows from one position up to another. */
export function sliceOutcome(
  { problem, actual, predicted, weights }: Outcome,
  from: number,
  to: number,
): Outcome {
  return {
    problem,
    actual: actual.subarray(from, to),
    predicted: predicted.subarray(from * problem.outputs, to * problem.outputs),
    weights: weights?.subarray(from, to),
  };
}

/** Each validation row once. */
export function firstRepeatOf(
  study: Study,
  { rows, starts }: OutOfFold,
  outcome: Outcome,
  threshold?: number,
): Predicted {
  const end = starts[study.partition.layout.folds.length];
  const { predicted } = sliceOutcome(outcome, 0, end);
  return judgePredictions(study, rows.subarray(0, end), predicted, threshold);
}

/** A member's own predictions, if its fits were kept. */
export function ownOutOfFold(
  study: Study,
  member: Candidate,
  kept: KeptFit[],
): Predicted | undefined {
  if (kept.length < study.foldCount) return undefined;
  const outOfFold = gatherOutOfFold(study, [member], kept);
  return firstRepeatOf(study, outOfFold, outOfFold.outcomes[0]);
}
