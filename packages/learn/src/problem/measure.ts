import {
  METRICS,
  winnerMetrics,
  type ClassTotals,
  type Formula,
  type MetricName,
  type Metrics,
  type Terms,
} from "@gridfold/spec";
import { medianOf } from "../numeric/median.js";
import { remembered } from "../numeric/remembered.js";
import { allRows } from "../numeric/rows.js";
import { finite } from "../numeric/statistics.js";
import { calledIn, type Outcome } from "./outcome.js";
import { rankingOf, stepsOf } from "./ranking.js";

/** This many terms stay in the processor's cache. */
const CHUNK_ROWS = 2048;
const sharedChunk = new Float64Array(CHUNK_ROWS);

/** Over some rows: the weighted sums of a metric's terms, of 1, and of the targets' squared deviations. */
export interface Sums {
  terms: number;
  weight: number;
  spread: () => number;
}

/** A metric that is made of a sum of terms. */
export function fromSums(
  total: "mean" | "root" | "explained",
  { terms, weight, spread }: Sums,
): number {
  if (total === "explained") return 1 - terms / spread();
  return total === "root" ? Math.sqrt(terms / weight) : terms / weight;
}

/** Every row's term. */
export function termsOf(outcome: Outcome, terms: Terms): Float64Array {
  const { actual, predicted, problem } = outcome;
  const all = new Float64Array(actual.length);
  terms({ actual, predicted, outputs: problem.outputs }, all);
  return all;
}

/** Hands on the terms of the rows from `start` to `end`, a few rows at a time. */
export function eachChunkOfTerms(
  { actual, predicted, problem }: Outcome,
  terms: Terms,
  visit: (chunk: Float64Array, start: number, end: number) => void,
): void {
  const { outputs } = problem;
  for (let start = 0; start < actual.length; start += CHUNK_ROWS) {
    const end = Math.min(actual.length, start + CHUNK_ROWS);
    const rows = {
      actual: actual.subarray(start, end),
      predicted: predicted.subarray(start * outputs, end * outputs),
      outputs,
    };
    terms(rows, sharedChunk);
    visit(sharedChunk, start, end);
  }
}

function addTerms(outcome: Outcome, terms: Terms) {
  const { weights } = outcome;
  let total = 0;
  eachChunkOfTerms(outcome, terms, (chunk, start, end) => {
    // A variable of the closure would be boxed at every step.
    let sum = total;
    if (weights) {
      for (let at = start; at < end; at++) {
        sum += weights[at] * chunk[at - start];
      }
    } else for (let at = 0; at < end - start; at++) sum += chunk[at];
    total = sum;
  });
  return total;
}

export function totalWeight({
  actual,
  weights,
}: Pick<Outcome, "actual" | "weights">): number {
  return weights?.reduce((sum, weight) => sum + weight, 0) ?? actual.length;
}

/** Every candidate of a fold is scored on the same targets, which always have the same weights. */
const spreads = new WeakMap<
  Float64Array,
  { weights: unknown; spread: number }
>();

function spreadOf(outcome: Outcome): number {
  const { actual, weights } = outcome;
  const known = spreads.get(actual);
  if (known && known.weights === weights) return known.spread;
  // Offsets from the first value make the spread of equal targets exactly 0.
  const origin = actual[0];
  let offsets = 0;
  for (let row = 0; row < actual.length; row++) {
    offsets += (weights ? weights[row] : 1) * (actual[row] - origin);
  }
  const meanOffset = offsets / totalWeight(outcome);
  let spread = 0;
  for (let row = 0; row < actual.length; row++) {
    const deviation = actual[row] - origin - meanOffset;
    spread += (weights ? weights[row] : 1) * deviation * deviation;
  }
  spreads.set(actual, { weights, spread });
  return spread;
}

/** By actual class, and then by the class that is given. */
export const confusionOf = remembered((outcome: Outcome): number[][] => {
  const { actual, weights } = outcome;
  const { length } = outcome.problem.classes;
  const called = calledIn(outcome);
  const cells = new Float64Array(length * length);
  for (let row = 0; row < actual.length; row++) {
    cells[actual[row] * length + called[row]] += weights ? weights[row] : 1;
  }
  return Array.from({ length }, (_, at) => [
    ...cells.subarray(at * length, (at + 1) * length),
  ]);
});

export function classTotalsOf(outcome: Outcome): ClassTotals[] {
  const confusion = confusionOf(outcome);
  return confusion.map((given, at) => ({
    actual: given.reduce((sum, weight) => sum + weight, 0),
    called: confusion.reduce((sum, other) => sum + other[at], 0),
    right: given[at],
  }));
}

function areFinite(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at])) return false;
  }
  return true;
}

/** Scores predictions. A metric that is undefined or infinite is null. */
export function measure(
  outcome: Outcome,
  names: MetricName[] = winnerMetrics(outcome.problem.kind),
): Metrics {
  const { actual, predicted, weights } = outcome;
  const weight = totalWeight(outcome);
  // Several metrics share their terms.
  const sumOf = remembered((terms: Terms) => addTerms(outcome, terms));
  const evaluate = (formula: Formula): number => {
    if ("ofClasses" in formula) {
      return formula.ofClasses(classTotalsOf(outcome));
    }
    if ("ofRanks" in formula) {
      return formula.ofRanks(stepsOf(rankingOf(outcome)));
    }
    const { terms, total } = formula;
    if (total !== "median") {
      return fromSums(total, {
        terms: sumOf(terms),
        weight,
        spread: () => spreadOf(outcome),
      });
    }
    const all = termsOf(outcome, terms);
    return areFinite(all)
      ? medianOf(all, allRows(actual.length), weights)
      : NaN;
  };
  const isSound = outcome.problem.kind === "regression" || areFinite(predicted);
  return Object.fromEntries(
    names.map((name) => [
      name,
      isSound ? finite(evaluate(METRICS[name].formula)) : null,
    ]),
  );
}
