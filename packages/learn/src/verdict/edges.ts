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
import { gainOver, type RankedCandidate } from "./evidence.js";
import { widen, type Side } from "./widen.js";

/** A last step that takes less than this share off the error has levelled out. */
const LEAST_GAIN = 0.001;

/** A sample seldom hits the very end of a range: this much of it is its edge, and this much is near. */
const RANGE_EDGE = 0.05;
const NEAR_EDGE = 0.2;

/** A parameter whose best value is at one end of its choices, with better ones likely beyond. */
export interface Edge {
  best: RankedCandidate;
  key: string;
  side: Side;
}

function findEdge(
  config: ExperimentConfig,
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

  // Halving ranks only its finalists. If all of those are on the edge, the others lost to it.
  const inner = ranked.find((candidate) => fromEnd(candidate) > near);
  const improves = inner
    ? gainOver(config.metric, best.mean, inner.mean) > LEAST_GAIN
    : config.search.method === "halving" && ranked.length > 1;
  return improves ? [{ best, key, side }] : [];
}

/** `ranked` are one entry's candidates, best first. */
export function findEdges(
  config: ExperimentConfig,
  ranked: RankedCandidate[],
): Edge[] {
  return Object.entries(config.models[ranked[0].entry].grid).flatMap(
    ([key, choices]) => findEdge(config, ranked, key, choices),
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
