import { limits, type Problem } from "@gridfold/spec";
import { z } from "zod";
import type { Encoding } from "../features/encoding.js";
import { ascends } from "../numeric/sorted.js";
import { readNode } from "./read-node.js";
import { NODE_BYTES, type Tree } from "./tree.js";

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
        leafShares: z
          .object({
            outputs: z.int(),
            starts: z.instanceof(Uint32Array),
            classes: z.instanceof(Uint8Array),
            values: z.instanceof(Float64Array),
          })
          .optional(),
      }),
    )
    .min(1),
  averages: z.boolean(),
  sumsLogOdds: z.literal(true).optional(),
  prior: z.array(z.number().min(0).max(1)).optional(),
  // JSON writes null for what is not finite. These are shown, but never predicted from.
  importances: z.array(z.number().nullable()),
});

/** Whether those from `start` up to `end` are fractions that add up to 1. */
function isWhole(
  shares: ArrayLike<number>,
  start = 0,
  end = shares.length,
): boolean {
  let total = 0;
  for (let at = start; at < end; at++) {
    if (!(shares[at] >= 0 && shares[at] <= 1)) return false;
    total += shares[at];
  }
  return Math.abs(total - 1) < 1e-9;
}

/** Whether a tree has the one form of shares that it needs, with the right lengths and indices. */
function hasSoundShares(
  { nodes, shares, leafShares }: Tree,
  outputs: number,
): boolean {
  const slots = nodes.length / NODE_BYTES;
  if (outputs === 1) return !shares && !leafShares;
  if (!leafShares) return shares?.length === slots * outputs;
  const { starts, classes, values } = leafShares;
  return (
    !shares &&
    leafShares.outputs === outputs &&
    starts.length === slots + 1 &&
    starts.every((start, at) => at === 0 || start >= starts[at - 1]) &&
    starts[slots] === values.length &&
    classes.length === values.length &&
    classes.every((output) => output < outputs)
  );
}

/** No slot may serve twice, which rules out cycles, and the deepest leaf must be at the stated depth. */
function isSoundTree(
  tree: Tree,
  encodings: Encoding[],
  { outputs }: Problem,
): boolean {
  const { nodes, depth, shares, leafShares } = tree;
  if (nodes.length === 0 || nodes.length % NODE_BYTES !== 0) return false;
  if (!hasSoundShares(tree, outputs)) return false;
  const view = new DataView(nodes.buffer, nodes.byteOffset, nodes.length);
  const isTaken = new Uint8Array(nodes.length / NODE_BYTES).fill(1, 0, 1);
  const heightOf = (index: number, level: number): number => {
    const { value, left, feature, lastLeftBin, hasSet } = readNode(view, index);
    if (!Number.isFinite(value) || level > depth) return NaN;
    if (shares && !isWhole(shares, index * outputs, (index + 1) * outputs)) {
      return NaN;
    }
    if (left === index) {
      if (leafShares) {
        const { values, starts } = leafShares;
        if (!isWhole(values, starts[index], starts[index + 1])) return NaN;
      }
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
    (!data.prior ||
      (data.averages &&
        problem.kind !== "regression" &&
        data.prior.length === problem.outputs &&
        (problem.outputs === 1 || isWhole(data.prior)))) &&
    data.trees.every((tree) => isSoundTree(tree, encodings, problem))
  );
}
