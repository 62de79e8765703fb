import { learningCurve, limits, type Problem } from "@gridfold/spec";
import { z } from "zod";
import type { Encoding } from "../features/encoding.js";
import { ascends } from "../numeric/sorted.js";
import { MOST_BINS, type ByteColumn } from "./columns.js";
import type { Forest } from "./model.js";

const feature = z.int().min(0);

const boostState = z.object({
  link: z.enum(["identity", "log", "logit"]),
  starts: z.array(z.number()),
  centre: z.number(),
  scale: z.number(),
  columns: z.array(
    z.union([
      z.strictObject({
        feature,
        edges: z.instanceof(Float64Array),
        gapBin: z.int().min(0).max(MOST_BINS),
      }),
      z.strictObject({ feature, bins: z.instanceof(Uint8Array) }),
    ]),
  ),
  sizes: z.instanceof(Uint16Array),
  splits: z.instanceof(Uint32Array),
  values: z.instanceof(Float32Array),
  importances: z.array(z.number()),
  learningCurve,
});

function isSoundColumn(
  column: ByteColumn,
  encoding: Encoding | undefined,
): boolean {
  if ("bins" in column) {
    return (
      encoding?.type === "text" &&
      column.bins.length === encoding.categories.length + 1
    );
  }
  const { edges } = column;
  return (
    encoding !== undefined &&
    encoding.type !== "text" &&
    edges.length < MOST_BINS &&
    !edges.includes(NaN) &&
    ascends(edges)
  );
}

/** Each split must divide a leaf that exists by then, on a column that exists. Any rule is safe. */
function areSoundTrees({ sizes, splits, values, columns }: Forest): boolean {
  const count = sizes.reduce((sum, size) => sum + size, 0);
  if (splits.length !== 2 * count || values.length !== count + sizes.length) {
    return false;
  }
  let at = 0;
  for (const size of sizes) {
    if (size >= limits.leaves) return false;
    for (let split = 0; split < size; split++, at += 2) {
      if (splits[at] >= columns.length || (splits[at + 1] & 0xffff) > split) {
        return false;
      }
    }
  }
  return values.every(Number.isFinite);
}

export function isSoundBoost(
  state: unknown,
  encodings: Encoding[],
  { kind, outputs }: Problem,
): boolean {
  const { data } = boostState.safeParse(state);
  return (
    data?.starts.length === outputs &&
    (data.link === "logit") === (kind !== "regression") &&
    data.sizes.length % outputs === 0 &&
    data.importances.length === encodings.length &&
    data.columns.every((column) =>
      isSoundColumn(column, encodings[column.feature]),
    ) &&
    areSoundTrees(data)
  );
}
