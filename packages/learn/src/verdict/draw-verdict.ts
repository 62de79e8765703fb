import type { ScoredCandidate, Verdict } from "@gridfold/spec";
import { groupBy } from "../numeric/group-by.js";
import { compareWith } from "../validation/compare.js";
import { baselineOf } from "./baseline.js";
import { findCheapest } from "./cheapest.js";
import { findEdges, warnOfEdges, widenConfig } from "./edges.js";
import type { Evidence, RankedCandidate } from "./evidence.js";
import { expectScore } from "./expected.js";
import { weighParams } from "./importances.js";
import { warnOfOverfit } from "./overfit.js";
import { summarizeVerdict } from "./summary.js";
import {
  warnOfBaseline,
  warnOfConvergence,
  warnOfDesign,
  warnOfFailures,
  warnOfPenalty,
} from "./warnings.js";

function view(
  { config }: Evidence,
  { entry, type, params, mean, std }: RankedCandidate,
): ScoredCandidate {
  return { model: config.models[entry].name, type, params, mean, std };
}

/** The candidates of the entries that got a model, or all if none did. */
function choicesOf({ candidates, winners }: Evidence): RankedCandidate[] {
  const entries = new Set(winners.map(({ entry }) => entry));
  const choices = candidates.filter(({ entry }) => entries.has(entry));
  return choices.length > 0 ? choices : candidates;
}

function runnerUpTo(
  evidence: Evidence,
  best: RankedCandidate,
): Verdict["runnerUp"] {
  const second = evidence.candidates.find(({ entry }) => entry !== best.entry);
  if (!second) return null;
  const { difference, gap, tied } = compareWith(evidence, best)(second);
  return {
    ...view(evidence, second),
    ...(gap && { gap }),
    difference,
    tiedWithBest: tied,
  };
}

/** `ranked` are one entry's candidates, best first. */
function review(
  evidence: Evidence,
  ranked: RankedCandidate[],
  best: RankedCandidate,
) {
  const penalty = warnOfPenalty(evidence, ranked[0]);
  // Beyond a penalty that leaves no coefficient there is only the same constant.
  const edges = penalty.length > 0 ? [] : findEdges(evidence, ranked, best);
  const warnings = [
    ...warnOfConvergence(evidence, ranked),
    ...warnOfBaseline(evidence, ranked[0]),
    ...penalty,
    ...warnOfOverfit(evidence, ranked),
    ...(edges.length > 0 ? [warnOfEdges(evidence.config, edges)] : []),
  ];
  const entry = evidence.config.models[ranked[0].entry];
  const importance = { model: entry.name, params: weighParams(entry, ranked) };
  return { edges, warnings, importance };
}

type Advice = "cheapestTied" | "importances" | "warnings" | "widenedConfig";

/** What to change in `models`. */
function advise(
  evidence: Evidence,
  best: RankedCandidate,
  tied: RankedCandidate[],
): Pick<Verdict, Advice> {
  const { config, plan, candidates } = evidence;
  // With `models: auto` the user chose no member, and can change none.
  if (plan.auto) {
    const warnings = warnOfBaseline(evidence, best);
    return {
      cheapestTied: null,
      importances: [],
      warnings,
      widenedConfig: null,
    };
  }
  const reviews = groupBy(candidates, ({ entry }) => entry).map((ranked) =>
    review(evidence, ranked, best),
  );
  const cheapest = findCheapest(evidence, best, tied);
  return {
    cheapestTied: cheapest
      ? {
          ...view(evidence, cheapest.candidate),
          relativeCost: cheapest.relativeCost,
        }
      : null,
    importances: reviews
      .map(({ importance }) => importance)
      .filter(({ params }) => params.length > 0),
    warnings: [
      ...warnOfFailures(evidence),
      ...reviews.flatMap(({ warnings }) => warnings),
    ],
    widenedConfig: widenConfig(
      config,
      reviews.flatMap(({ edges }) => edges),
      plan.folds.length,
    ),
  };
}

/** Says which model wins, whether the gap is real, and what to distrust. Null if none is ranked. */
export function drawVerdict(evidence: Evidence): Verdict | null {
  const { candidates } = evidence;
  if (candidates.length === 0) return null;
  const choices = choicesOf(evidence);
  const [best] = choices;
  // As on the leaderboard, ties are with the first in rank, even if that has no model.
  const [first] = candidates;
  const compare = compareWith(evidence, first);
  const tied = candidates.filter((each) => compare(each).tied);
  const facts = {
    best: view(evidence, best),
    expected: expectScore(evidence, choices),
    runnerUp: runnerUpTo(evidence, best),
    tied: compare(first).tied === null ? null : tied.length - 1,
    baseline: baselineOf(evidence),
  };
  const advice = advise(evidence, best, tied);
  return {
    summary: summarizeVerdict(evidence, best, facts),
    ...facts,
    ...advice,
    warnings: [...warnOfDesign(evidence), ...advice.warnings],
  };
}
