import { METRICS, problemOf, type Baseline } from "@gridfold/spec";
import { summarize } from "../numeric/statistics.js";
import { compareWith } from "../validation/compare.js";
import { gainOver, type Evidence, type RankedCandidate } from "./evidence.js";

/** Gains over the baseline: one too small to matter, and one too large for a few folds to deny. */
const TRIFLING_GAIN = 0.005;
const PLAIN_GAIN = 0.15;

function scoresOf({ winners }: Evidence) {
  return winners.find(({ findings }) => findings)?.findings?.baseline;
}

export function baselineOf(evidence: Evidence): Baseline | null {
  const scores = scoresOf(evidence);
  if (!scores) return null;
  const { metric } = evidence.config;
  const folds = scores.folds.map((metrics) => metrics[metric] ?? null);
  const overall = folds.every((score) => score !== null)
    ? summarize(folds)
    : { mean: null, std: null };
  return { folds, ...overall, test: scores.test };
}

export function baselineTitle({ config, plan }: Evidence): string {
  const { kind } = problemOf(plan);
  if (kind === "regression") return "predicting the mean";
  if (!("ofClasses" in METRICS[config.metric].formula)) {
    return `giving every row the same ${kind === "binary" ? "probability" : "probabilities"}`;
  }
  if (config.threshold !== undefined) return "giving every row the same class";
  return `predicting the ${kind === "binary" ? "commoner" : "commonest"} class`;
}

export function beatsBaseline(
  evidence: Evidence,
  candidate: RankedCandidate,
): boolean {
  const { metric } = evidence.config;
  const baseline = baselineOf(evidence);
  if (baseline === null || baseline.mean === null) return true;
  const gain = gainOver(metric, candidate.mean, baseline.mean);
  if (gain < TRIFLING_GAIN) return false;
  const compare = compareWith(evidence, {
    folds: baseline.folds.map(Number),
    influences: scoresOf(evidence)?.influences?.map((fold) => fold[metric]),
  });
  return gain >= PLAIN_GAIN || compare(candidate).tied !== true;
}
