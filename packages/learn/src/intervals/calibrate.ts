import type { Candidate } from "@gridfold/spec";
import type { FittedModel } from "../models/fitted-model.js";
import type { Intervals } from "../models/intervals.js";
import { allRows } from "../numeric/rows.js";
import { pick } from "../numeric/statistics.js";
import type { Outcome } from "../problem/outcome.js";
import type { Study } from "../study/study.js";
import { errorsOf, gatherHeldOut } from "./errors.js";
import { learnSpreads } from "./spread.js";

/** The kept scores' chances are at most about this far apart, and nearer in the tails. */
const WIDEST_STEP = 0.005;
const STEP_OF_TAIL = 0.1;

/**
 * A new row's score is as likely to have any rank among n others, so it is below the ith with the chance i / (n + 1).
 * With weights, ranks are counted in weight, and n is the number of equal rows that would be as informative.
 */
export function rankScores(
  scores: Float64Array,
  weights: Float64Array = new Float64Array(scores.length).fill(1),
): Pick<Intervals, "scores" | "chances"> {
  const order = allRows(scores.length).sort(
    (a, b) => scores[a] - scores[b] || a - b,
  );
  const heaviest = weights.reduce((most, weight) => Math.max(most, weight), 0);
  const parts = pick(weights, order).map((weight) => weight / heaviest);
  const total = parts.reduce((sum, part) => sum + part, 0);
  const count =
    (total * total) / parts.reduce((sum, part) => sum + part * part, 0);

  const [kept, chances]: number[][] = [[], []];
  let below = 0;
  parts.forEach((part, rank) => {
    const chance = (((below + part / 2) / total) * count + 0.5) / (count + 1);
    below += part;
    const tail = Math.min(chance, 1 - chance);
    const step = Math.min(WIDEST_STEP, STEP_OF_TAIL * tail);
    const isEnd = rank === 0 || rank === parts.length - 1;
    if (!isEnd && chance - chances[chances.length - 1] < step) return;
    kept.push(scores[order[rank]]);
    chances.push(chance);
  });
  return {
    scores: Float64Array.from(kept),
    chances: Float64Array.from(chances),
  };
}

/** Gives a regression what it needs for conformal intervals. `known` are predictions for rows that it never saw. */
export function withIntervals(
  study: Study,
  winner: Candidate,
  model: FittedModel,
  known: { rows: Uint32Array; outcome: Outcome } | undefined,
): FittedModel {
  if (study.problem.kind !== "regression") return model;
  const heldOut = gatherHeldOut(
    study,
    winner,
    known && { rows: known.rows, predicted: known.outcome.predicted },
  );
  const { rows } = heldOut;
  if (rows.length < 2) return model;
  const errors = errorsOf(study, heldOut);
  const learned = learnSpreads(study, model.encodings, heldOut);
  const scaled = learned && errors.map((each, at) => each / learned.ofRows[at]);
  const isScaled = learned && scaled?.every(Number.isFinite);
  const intervals: Intervals = {
    rows: rows.length,
    spreads: isScaled ? learned.spreads : [],
    ...rankScores(
      isScaled && scaled ? scaled : errors,
      study.weights && pick(study.weights, rows),
    ),
    ...(study.target.every((target) => target >= 0) && { neverNegative: true }),
  };
  return { ...model, intervals };
}
