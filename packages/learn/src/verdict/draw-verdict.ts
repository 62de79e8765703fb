import {
  problemOf,
  type Baseline,
  type Plan,
  type ScoredCandidate,
  type Shape,
  type Verdict,
} from "@gridfold/spec";
import { groupBy } from "../numeric/group-by.js";
import { costAlone } from "../tasks/schedule.js";
import { summarize } from "../numeric/statistics.js";
import { compareFolds } from "../validation/tie-test.js";
import { findEdges, warnOfEdges, widenConfig } from "./edges.js";
import type { Evidence, RankedCandidate } from "./evidence.js";
import { weighParams } from "./importances.js";
import { summarizeVerdict } from "./summary.js";
import {
  warnOfConvergence,
  warnOfDesign,
  warnOfEntry,
  warnOfFailures,
} from "./warnings.js";

function shapeOf(plan: Plan): Shape {
  const { shape, folds, rows, features } = plan;
  return (
    shape ?? {
      trainRows: folds[0].trainRows,
      scoredRows: folds[0].scoredRows,
      refitRows: rows.train,
      features: features.length,
      oneHotColumns: features.length,
      folds: folds.length,
      problem: problemOf(plan),
    }
  );
}

function view(
  { config }: Evidence,
  { entry, type, params, mean, std }: RankedCandidate,
): ScoredCandidate {
  return { model: config.models[entry].name, type, params, mean, std };
}

function baselineOf({ config, winners }: Evidence): Baseline | null {
  const scores = winners.find(({ findings }) => findings)?.findings?.baseline;
  if (!scores) return null;
  const folds = scores.folds.map((metrics) => metrics[config.metric] ?? null);
  const overall = folds.every((score) => score !== null)
    ? summarize(folds)
    : { mean: null, std: null };
  return { folds, ...overall, test: scores.test };
}

/** Of equally cheap candidates, the better. */
function findCheapest(
  evidence: Evidence,
  tied: RankedCandidate[],
): Verdict["cheapestTied"] {
  const shape = shapeOf(evidence.plan);
  const bestCost = costAlone(evidence.candidates[0], shape);
  let cheapest: Verdict["cheapestTied"] = null;
  for (const candidate of tied) {
    const relativeCost = costAlone(candidate, shape) / bestCost;
    if (relativeCost < (cheapest?.relativeCost ?? 1)) {
      cheapest = { ...view(evidence, candidate), relativeCost };
    }
  }
  return cheapest;
}

/** Says which model wins, whether the gap is real, and what to distrust. Null if none is ranked. */
export function drawVerdict(evidence: Evidence): Verdict | null {
  const { config, plan, candidates, winners } = evidence;
  if (candidates.length === 0) return null;
  const [best] = candidates;
  const compare = ({ folds }: RankedCandidate) =>
    compareFolds(folds, best.folds, plan.folds);
  const tied = candidates
    .slice(1)
    .filter((candidate) => compare(candidate).tied);
  const entries = groupBy(candidates, ({ entry }) => entry);
  const second = entries.at(1)?.[0];
  const baseline = baselineOf(evidence);
  const facts = {
    best: view(evidence, best),
    runnerUp: second
      ? {
          ...view(evidence, second),
          difference: compare(second).difference,
          tiedWithBest: compare(second).tied,
        }
      : null,
    tied: plan.folds.length > 1 ? tied.length : null,
    baseline,
  };

  const reviews = entries.map((ranked) => {
    const [first] = ranked;
    const winner = winners.find(
      ({ candidateIndex }) => candidateIndex === first.index,
    );
    const found = findEdges(evidence, ranked);
    const warnings = [
      ...warnOfConvergence(evidence, ranked, winner),
      ...warnOfEntry(evidence, first, winner, baseline, found),
    ];
    // Beyond a penalty that leaves no coefficient there is only the same constant.
    const edges = warnings.some(({ code }) => code === "all-coefficients-zero")
      ? []
      : found;
    if (edges.length > 0) warnings.push(warnOfEdges(config, edges));
    return { edges, warnings };
  });
  return {
    summary: summarizeVerdict(evidence, facts),
    ...facts,
    cheapestTied: findCheapest(evidence, tied),
    importances: entries
      .map((ranked) => {
        const entry = config.models[ranked[0].entry];
        return { model: entry.name, params: weighParams(entry, ranked) };
      })
      .filter(({ params }) => params.length > 0),
    warnings: [
      ...warnOfDesign(evidence),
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
