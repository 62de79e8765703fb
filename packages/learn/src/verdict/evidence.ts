import type {
  Candidate,
  ExperimentConfig,
  MetricName,
  Metrics,
  ModelDescription,
  Plan,
} from "@gridfold/spec";
import type { Findings } from "../report/findings.js";
import { errorOf, type Comparable } from "../validation/compare.js";

/** A candidate that has a finite score on every fold, from a full fit. */
export interface RankedCandidate extends Omit<Candidate, "share">, Comparable {
  mean: number;
  std: number | null;
  /** Whether its solver gave up on any fold. */
  unconverged?: boolean;
}

export interface RefittedWinner {
  entry: number;
  candidateIndex: number;
  description: Pick<
    ModelDescription,
    "coefficients" | "byClass" | "learningCurve"
  >;
  train: Metrics;
  test: Metrics | null;
  /** Null for a winner that an earlier version refitted. */
  findings: Findings | null;
}

/** An entry's candidates that were tried on every fold, and have no score. */
export interface FailedCandidates {
  entry: number;
  count: number;
  /** That of the first. */
  reason: string;
}

/** All that a verdict is drawn from. */
export interface Evidence {
  config: ExperimentConfig;
  plan: Plan;
  /** Best first. */
  candidates: RankedCandidate[];
  winners: RefittedWinner[];
  failures?: FailedCandidates[];
}

/** A candidate's model, if it has one. */
export function winnerOf(
  { winners }: Evidence,
  { index }: RankedCandidate,
): RefittedWinner | undefined {
  return winners.find(({ candidateIndex }) => candidateIndex === index);
}

export function hasStopped(winner: RefittedWinner | undefined): boolean {
  return winner?.description.learningCurve?.best !== undefined;
}

/** The share of `other`'s error that `score` is free of. */
export function gainOver(
  metric: MetricName,
  score: number,
  other: number,
): number {
  const error = errorOf(metric, other);
  return error > 0 ? 1 - errorOf(metric, score) / error : 0;
}

export function figure(value: number, digits = 4): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) {
    return rounded.toExponential();
  }
  return rounded.toLocaleString("en-US", { maximumSignificantDigits: digits });
}
