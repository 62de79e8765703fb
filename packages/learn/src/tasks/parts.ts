import type { Candidate, Shape } from "@gridfold/spec";
import { modelType } from "../models/registry.js";
import type { GrownTree } from "../trees/grower.js";
import { trialOf, shrink } from "../study/trial.js";

/** A range of a forest's trees, which any worker can grow. */
export interface Part {
  from: number;
  to: number;
  cost: number;
}

/** Each part bins the rows again, and must be worth that several times over. */
const LEAST_COST = 250e6;
const LEAST_TREES = 5;

/** The trees travel through Postgres. */
const MOST_BYTES = 64 * 2 ** 20;

/** Beyond half of that, sending them must be a small part of growing them. */
const LEAST_COST_PER_BYTE = 200;

/** What is left for the task itself, which scores the trees. */
const SCORING_SHARE = 0.2;

export function isWorthSplitting(cost: number): boolean {
  return cost >= 2 * LEAST_COST;
}

/** Into how many pieces a task must go, for none to last much longer than an even share of all that is left. */
export function countPieces(
  cost: number,
  othersCost: number,
  threads: number,
): number {
  return Math.round((cost * threads) / (cost + othersCost));
}

/**
 * Divides one shared fit into at most `most` parts, or none if it cannot be divided or is not
 * worth it. Each tree is the same wherever it is grown, so no score depends on the division.
 */
export function planParts(
  candidates: Candidate[],
  shape: Shape,
  cost: number,
  most: number,
): Part[] {
  const type = modelType(candidates[0].type);
  const trials = candidates.map((candidate) => trialOf(candidate, shape));
  const fits = new Set(
    trials.map(({ params, rowShare }) => `${rowShare} ${type.fitKey(params)}`),
  );
  if (!type.independentTrees || fits.size > 1) return [];

  const { trees, bytes } = type.independentTrees.extent(
    trials.map(({ params }) => params),
    shrink(shape, trials[0].rowShare),
  );
  const count = Math.floor(
    Math.min(most, trees / LEAST_TREES, cost / LEAST_COST),
  );
  const affordable = Math.max(
    MOST_BYTES / 2,
    Math.min(MOST_BYTES, cost / LEAST_COST_PER_BYTE),
  );
  if (count < 2 || trees * bytes > affordable) return [];
  return Array.from({ length: count }, (_, part) => {
    const [from, to] = [part, part + 1].map((edge) =>
      Math.round((edge * trees) / count),
    );
    return {
      from,
      to,
      cost: ((1 - SCORING_SHARE) * cost * (to - from)) / trees,
    };
  });
}

/** A tree as JSON, which keeps every bit of it. */
export interface PackedTree {
  nodes: string;
  depth: number;
  gains: number[];
  shares?: string;
}

function toBase64({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  return Buffer.from(buffer, byteOffset, byteLength).toString("base64");
}

/** A copy with a buffer of its own, which any typed array can view. */
function fromBase64(text: string): Uint8Array {
  return new Uint8Array(Buffer.from(text, "base64"));
}

export function packTree({
  nodes,
  depth,
  gains,
  shares,
}: GrownTree): PackedTree {
  return {
    nodes: toBase64(nodes),
    depth,
    gains: [...gains],
    ...(shares && { shares: toBase64(shares) }),
  };
}

export function unpackTree({
  nodes,
  depth,
  gains,
  shares,
}: PackedTree): GrownTree {
  return {
    nodes: fromBase64(nodes),
    depth,
    gains: Float64Array.from(gains),
    ...(shares && { shares: new Float64Array(fromBase64(shares).buffer) }),
  };
}
