import {
  countCandidates,
  isRange,
  limits,
  parseConfig,
  quote,
  Refusal,
  type Choices,
  type ExperimentConfig,
  type VerdictWarning,
} from "@gridfold/spec";
import { axisOf } from "../search/space.js";
import { compareFolds } from "../validation/tie-test.js";
import { gainOver, type Evidence, type RankedCandidate } from "./evidence.js";
import { weighParams } from "./importances.js";
import { widen, type Side } from "./widen.js";

/** A last step that takes less than this share off the error has levelled out. */
const LEAST_GAIN = 0.001;

/** A gain this large on average, and some on every fold, counts even if the folds are too few for the tie test. */
const STEADY_GAIN = 0.01;

/** Where trials differ in several parameters, one gets the credit only if it explains this much. */
const LEAST_SHARE = 0.1;

/** A sample seldom hits the very end of a range: this much of it is its edge, and this much is near. */
const RANGE_EDGE = 0.05;
const NEAR_EDGE = 0.2;

/** A parameter whose best value is at one end of its choices, with better ones likely beyond. */
export interface Edge {
  best: RankedCandidate;
  key: string;
  side: Side;
}

function isClearlyBetter(
  { config: { metric }, plan }: Evidence,
  best: RankedCandidate,
  other: RankedCandidate,
): boolean {
  const gain = gainOver(metric, best.mean, other.mean);
  if (gain <= LEAST_GAIN) return false;
  const isSteady =
    gain >= STEADY_GAIN &&
    best.folds.every(
      (score, fold) => gainOver(metric, score, other.folds[fold]) > 0,
    );
  return (
    isSteady || compareFolds(best.folds, other.folds, plan.folds).tied === false
  );
}

function findEdge(
  evidence: Evidence,
  ranked: RankedCandidate[],
  key: string,
  choices: Choices,
): Edge[] {
  const [best] = ranked;
  const axis = axisOf(best.type, key, choices);
  if (!axis.isOrdered || axis.size < 2) return [];
  const side = axis.placeOf(best.params[key]) < 0.5 ? "lowest" : "highest";
  const end = axis.placeOf(axis.valueAt(side === "lowest" ? 0 : 1));
  const fromEnd = ({ params }: RankedCandidate) =>
    Math.abs(axis.placeOf(params[key]) - end);
  const [edge, near] = isRange(choices) ? [RANGE_EDGE, NEAR_EDGE] : [0, 0];
  if (fromEnd(best) > edge || !widen(best.type, key, choices, side, 1)) {
    return [];
  }

  const { models, search } = evidence.config;
  const entry = models[best.entry];
  const inner = ranked.filter((candidate) => fromEnd(candidate) > near);
  if (inner.length === 0) {
    // Halving ranks only its finalists. If several are all on the edge, the others lost to it.
    return search.method === "halving" && ranked.length > 2
      ? [{ best, key, side }]
      : [];
  }
  const differsAlone = inner.some(({ params }) =>
    Object.keys(entry.grid).every(
      (other) => other === key || params[other] === best.params[other],
    ),
  );
  const improves =
    isClearlyBetter(evidence, best, inner[0]) &&
    (differsAlone ||
      weighParams(entry, ranked).some(
        ({ name, share }) => name === key && share >= LEAST_SHARE,
      ));
  return improves ? [{ best, key, side }] : [];
}

/** `ranked` are one entry's candidates, best first. */
export function findEdges(
  evidence: Evidence,
  ranked: RankedCandidate[],
): Edge[] {
  return Object.entries(evidence.config.models[ranked[0].entry].grid).flatMap(
    ([key, choices]) => findEdge(evidence, ranked, key, choices),
  );
}

/** `edges` are those of one entry. */
export function warnOfEdges(
  { models }: ExperimentConfig,
  edges: Edge[],
): VerdictWarning {
  const { name, grid } = models[edges[0].best.entry];
  const places = edges.map(({ best, key, side }) => {
    const place = isRange(grid[key])
      ? `at the ${side === "lowest" ? "bottom" : "top"} of its range`
      : `the ${side} tried`;
    return `${key} ${best.params[key]} is ${place}`;
  });
  return {
    code: "edge-of-grid",
    model: name,
    message:
      `The best ${quote(name)} lies on the edge of its grid: ${places.join(", and ")}. ` +
      "The score was still improving there, so a wider grid may do better.",
  };
}

/** Two more values at each edge, or one if two would pass a limit; null if one would too. */
export function widenConfig(
  config: ExperimentConfig,
  edges: Edge[],
  folds: number,
): ExperimentConfig | null {
  if (edges.length === 0) return null;
  for (const count of [2, 1]) {
    const models = structuredClone(config.models);
    for (const { best, key, side } of edges) {
      const { grid } = models[best.entry];
      grid[key] = widen(best.type, key, grid[key], side, count) ?? grid[key];
    }
    const candidates = models.reduce(
      (sum, entry) => sum + countCandidates(entry, config.search),
      0,
    );
    if (candidates * folds > limits.foldScores) continue;
    try {
      return parseConfig({ ...config, models });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
  return null;
}
