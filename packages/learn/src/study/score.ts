import { foldMetrics, type MetricName, type Metrics } from "@gridfold/spec";
import type { FitNotes } from "../models/model-type.js";
import { Jackknife } from "../problem/influence.js";
import { measure, totalWeight } from "../problem/measure.js";
import type { Outcome } from "../problem/outcome.js";
import { packInfluence } from "../problem/pack-influence.js";
import type { FoldMetrics } from "../problem/pooled.js";
import { bucketsOfFold } from "./buckets.js";
import type { Study } from "./study.js";

/** For each of a fold's metrics, the packed influence of its buckets of rows, if it has one. */
export type Influences = Partial<Record<MetricName, string | null>>;

export interface FoldScore {
  candidate: number;
  fold: number;
  metrics: FoldMetrics;
  influences: Influences;
  rowsWithoutHistory?: number;
  /** Present if it was measured, and so need not be estimated. */
  fitMs?: number;
}

/** A candidate's predictions for the rows that a fold scores. */
export interface FoldOutcome {
  rows: Uint32Array;
  outcome: Outcome;
}

/** Candidates that share a fold share its list of rows. */
const jackknives = new WeakMap<Uint32Array, Jackknife>();

/** A fold's scores, and what it takes to compare them with another candidate's by rows. */
export function measureFold(
  study: Study,
  { rows, outcome }: FoldOutcome,
): { metrics: Metrics; influences: Influences } {
  const names = foldMetrics(study.problem.kind, study.settings.metric);
  const called = study.withCalls(outcome);
  const metrics = measure(called, names);
  const jackknife =
    jackknives.get(rows) ?? new Jackknife(bucketsOfFold(study, rows));
  jackknives.set(rows, jackknife);
  const influences: Influences = {};
  for (const name of names) influences[name] = null;
  const scored = names.filter((name) => metrics[name] !== null);
  jackknife.influences(called, scored).forEach((influence, at) => {
    influences[scored[at]] = influence && packInfluence(influence);
  });
  return { metrics, influences };
}

export function scoreOutcome(
  study: Study,
  candidate: number,
  fold: number,
  scored: FoldOutcome,
  { rowsWithoutHistory, unconverged, failure, fitMs }: FitNotes = {},
): FoldScore {
  const timed = fitMs === undefined ? {} : { fitMs };
  if (failure !== undefined) {
    const names = foldMetrics(study.problem.kind, study.settings.metric);
    const none = Object.fromEntries(names.map((name) => [name, null]));
    return {
      candidate,
      fold,
      metrics: { ...none, failure },
      influences: none,
      ...timed,
    };
  }
  const { outcome } = scored;
  const { metrics: measured, influences } = measureFold(study, scored);
  const metrics = {
    ...measured,
    ...(outcome.weights && { weight: totalWeight(outcome) }),
    ...(unconverged && { unconverged }),
  };
  return { candidate, fold, metrics, influences, rowsWithoutHistory, ...timed };
}
