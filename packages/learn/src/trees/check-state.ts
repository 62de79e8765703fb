import { limits, type Problem } from "@gridfold/spec";
import { z } from "zod";
import type { Encoding } from "../features/encoding.js";
import { ascends } from "../numeric/sorted.js";
import { readNode } from "./read-node.js";
import { NODE_BYTES } from "./tree.js";

const ensemble = z.object({
  binnings: z.array(
    z.union([
      z.strictObject({ edges: z.array(z.number()).max(limits.bins - 1) }),
      z.strictObject({
        binOfCategory: z.array(z.int().min(0).lt(limits.bins)),
      }),
    ]),
  ),
  trees: z
    .array(
      z.object({
        nodes: z.instanceof(Uint8Array),
        depth: z.int().min(0).max(limits.depth),
        shares: z.instanceof(Float64Array).optional(),
      }),
    )
    .min(1),
  averages: z.boolean(),
  sumsLogOdds: z.literal(true).optional(),
  // JSON writes null for what is not finite. These are shown, but never predicted from.
  importances: z.array(z.number().nullable()),
});

/** Whether they are fractions that add up to 1. */
function isWhole(shares: Float64Array): boolean {
  const total = shares.reduce((sum, share) => sum + share, 0);
  return (
    Math.abs(total - 1) < 1e-9 &&
    shares.every((share) => share >= 0 && share <= 1)
  );
}

/** No slot may serve twice, which rules out cycles, and the deepest leaf must be at the stated depth. */
function isSoundTree(
  { nodes, depth, shares }: z.output<typeof ensemble>["trees"][number],
  encodings: Encoding[],
  { outputs }: Problem,
): boolean {
  if (nodes.length === 0 || nodes.length % NODE_BYTES !== 0) return false;
  const shareCount =
    outputs > 1 ? (nodes.length / NODE_BYTES) * outputs : undefined;
  if (shares?.length !== shareCount) return false;
  const view = new DataView(nodes.buffer, nodes.byteOffset, nodes.length);
  const isTaken = new Uint8Array(nodes.length / NODE_BYTES).fill(1, 0, 1);
  const heightOf = (index: number, level: number): number => {
    const { value, left, feature, lastLeftBin, hasSet } = readNode(view, index);
    if (!Number.isFinite(value) || level > depth) return NaN;
    const own = shares?.subarray(index * outputs, (index + 1) * outputs);
    if (own && !isWhole(own)) return NaN;
    if (left === index) {
      return feature === 0 && lastLeftBin === 255 && !hasSet ? 0 : NaN;
    }
    if (
      feature >= encodings.length ||
      hasSet !== (encodings[feature].type === "text")
    ) {
      return NaN;
    }
    for (let slot = left; slot < left + (hasSet ? 4 : 2); slot++) {
      if (isTaken[slot] !== 0) return NaN;
      isTaken[slot] = 1;
    }
    return (
      1 + Math.max(heightOf(left, level + 1), heightOf(left + 1, level + 1))
    );
  };
  return heightOf(0, 0) === depth;
}

export function isSoundEnsemble(
  state: unknown,
  encodings: Encoding[],
  problem: Problem,
): boolean {
  const { data } = ensemble.safeParse(state);
  return (
    data?.binnings.length === encodings.length &&
    data.binnings.every((binning, feature) => {
      const encoding = encodings[feature];
      return "edges" in binning
        ? encoding.type !== "text" && ascends(binning.edges)
        : encoding.type === "text" &&
            encoding.categories.length === binning.binOfCategory.length;
    }) &&
    // Shares are probabilities only as they are, or as a mean.
    (problem.outputs === 1 ||
      (!data.sumsLogOdds && (data.averages || data.trees.length === 1))) &&
    data.trees.every((tree) => isSoundTree(tree, encodings, problem))
  );
}
