import {
  countCandidates,
  formatValue,
  isRange,
  keyOfValue,
  limits,
  parseConfig,
  quote,
  Refusal,
  type Choices,
  type ExperimentConfig,
  type VerdictWarning,
} from "@gridfold/spec";
import { axisOf } from "../search/space.js";
import { compareWith } from "../validation/compare.js";
import {
  gainOver,
  winnerOf,
  type Evidence,
  type RankedCandidate,
} from "./evidence.js";
import { weighParams } from "./importances.js";
import { widen, type Side } from "./widen.js";

/** A last step that takes less than this share off the error has levelled out. */
const LEAST_GAIN = 0.001;

/** `widenedConfig` takes this many more steps, each of which is unlikely to gain more than the last. */
const MORE_STEPS = 2;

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
  /** The fraction of the error that the last step took off. Infinity if that is not known. */
  gain: number;
}

/**
 * Whether the step from `other` to `best` gained something. A wider grid costs little to try, so this asks
 * for less than a real gap: a gain on every fold will do, or one at each of the last two steps.
 */
function isImproving(
  evidence: Evidence,
  best: RankedCandidate,
  other: RankedCandidate,
  isTrend: boolean,
): boolean {
  const { metric } = evidence.config;
  if (gainOver(metric, best.mean, other.mean) <= LEAST_GAIN) return false;
  const { difference } = compareWith(evidence, best)(other);
  return (
    isTrend ||
    (difference !== null && (difference.low > 0 || difference.high < 0)) ||
    best.folds.every(
      (score, fold) => gainOver(metric, score, other.folds[fold]) > 0,
    )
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

  const { models, search, metric } = evidence.config;
  const entry = models[best.entry];
  const inner = ranked.filter((candidate) => fromEnd(candidate) > near);
  if (inner.length === 0) {
    // Halving ranks only its finalists. If several are all on the edge, the others lost to it.
    return search.method === "halving" && ranked.length > 2
      ? [{ best, key, side, gain: Infinity }]
      : [];
  }
  // Another parameter may make up for this one further in, so look first along the best one's own line.
  const inLine = inner.filter(({ params }) =>
    Object.keys(entry.grid).every(
      (other) =>
        other === key ||
        keyOfValue(params[other]) === keyOfValue(best.params[other]),
    ),
  );
  const getsCredit =
    inLine.length > 0 ||
    weighParams(entry, ranked).some(
      ({ name, share }) => name === key && share >= LEAST_SHARE,
    );
  const isTrend =
    inLine.length > 1 &&
    inLine.every(
      (each, at) => fromEnd(each) >= fromEnd(inLine[at - 1] ?? best),
    );
  const other = inLine.at(0) ?? inner[0];
  return getsCredit && isImproving(evidence, best, other, isTrend)
    ? [{ best, key, side, gain: gainOver(metric, best.mean, other.mean) }]
    : [];
}

/** Whether a wider grid for `own` could change the model that is delivered. */
function couldMatter(
  evidence: Evidence,
  own: RankedCandidate,
  edges: Edge[],
  best: RankedCandidate,
): boolean {
  const members = winnerOf(evidence, best)?.findings?.ensemble?.weights ?? [];
  const reach = MORE_STEPS * edges.reduce((sum, { gain }) => sum + gain, 0);
  return (
    gainOver(evidence.config.metric, best.mean, own.mean) <= reach ||
    members.some(({ index, weight }) => index === own.index && weight > 0) ||
    compareWith(evidence, best)(own).tied !== false
  );
}

/** `ranked` are one entry's candidates, best first, and `best` is the experiment's. */
export function findEdges(
  evidence: Evidence,
  ranked: RankedCandidate[],
  best: RankedCandidate,
): Edge[] {
  const { grid } = evidence.config.models[ranked[0].entry];
  const edges = Object.entries(grid).flatMap(([key, choices]) =>
    findEdge(evidence, ranked, key, choices),
  );
  return couldMatter(evidence, ranked[0], edges, best) ? edges : [];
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
    return `${key} ${formatValue(best.params[key])} is ${place}`;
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
  for (const count of [MORE_STEPS, 1]) {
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
