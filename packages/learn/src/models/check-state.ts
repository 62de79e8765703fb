import {
  limits,
  modelParams,
  MS_PER_DAY,
  type ModelTypeName,
} from "@gridfold/spec";
import { z } from "zod";
import type { Encoding } from "../features/encoding.js";
import { readNode } from "../trees/read-node.js";
import { NODE_BYTES, type Tree } from "../trees/tree.js";
import type { FittedModel } from "./fitted-model.js";

/** The years 1 to 9999, which are all that a dataset can hold. */
const day = z.int().min(-719_162).max(2_932_896);
const doubles = z
  .instanceof(Float64Array)
  .refine((values) => values.every(Number.isFinite));
const integers = z.instanceof(Int32Array);
/** JSON writes null for what is not finite. Such a figure is shown, but never predicted from. */
const figure = z.number().nullable();

const coefficients = z.object({
  intercept: z.number(),
  weights: z.array(z.number()),
  scalers: z.array(z.object({ offset: figure, scale: figure })),
});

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
      }),
    )
    .min(1),
  averages: z.boolean(),
  sumsLogOdds: z.literal(true).optional(),
  importances: z.array(figure),
});

const kernel = z.object({
  params: modelParams.kernel,
  readings: z.object({
    latitudes: doubles,
    longitudes: doubles,
    clocks: doubles,
    clockStarts: integers,
    cellSites: integers,
    cellStarts: integers,
    days: integers,
    values: doubles,
    firstDay: day,
    lastDay: day,
    earliest: z.number(),
    mean: z.number(),
  }),
});

function ascends(
  values: ArrayLike<number>,
  start = 0,
  end = values.length,
): boolean {
  for (let at = start + 1; at < end; at++) {
    if (values[at] < values[at - 1]) return false;
  }
  return true;
}

function isSoundLinear(state: unknown, encodings: Encoding[]): boolean {
  const { data } = coefficients.safeParse(state);
  const columns = encodings.reduce(
    (sum, each) => sum + (each.type === "text" ? each.categories.length : 1),
    0,
  );
  return data?.weights.length === columns && data.scalers.length === columns;
}

/** No slot may serve twice, which rules out cycles, and the deepest leaf must be at the stated depth. */
function isSoundTree({ nodes, depth }: Tree, encodings: Encoding[]): boolean {
  if (nodes.length === 0 || nodes.length % NODE_BYTES !== 0) return false;
  const view = new DataView(nodes.buffer, nodes.byteOffset, nodes.length);
  const isTaken = new Uint8Array(nodes.length / NODE_BYTES).fill(1, 0, 1);
  const heightOf = (index: number, level: number): number => {
    const { value, left, feature, lastLeftBin, hasSet } = readNode(view, index);
    if (!Number.isFinite(value) || level > depth) return NaN;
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

function isSoundEnsemble(state: unknown, encodings: Encoding[]): boolean {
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
    data.trees.every((tree) => isSoundTree(tree, encodings))
  );
}

/** Whether `starts` cuts `total` items into `parts` runs, none of them empty. */
function divides(starts: Int32Array, parts: number, total: number): boolean {
  return (
    starts.length === parts + 1 &&
    starts[parts] === total &&
    starts.every((start, at) =>
      at === 0 ? start === 0 : start > starts[at - 1],
    )
  );
}

function isSoundKernel(state: unknown): boolean {
  const { data } = kernel.safeParse(state);
  if (!data) return false;
  const given = (state as typeof data).params;
  const {
    latitudes,
    longitudes,
    clocks,
    clockStarts,
    cellSites,
    cellStarts,
    days,
    values,
    firstDay,
    lastDay,
  } = data.readings;
  return (
    Object.keys(data.params).every((key) => key in given) &&
    latitudes.length === longitudes.length &&
    values.length > 0 &&
    values.length === days.length &&
    ascends(clocks) &&
    clocks.every((clock) => clock >= 0 && clock < MS_PER_DAY) &&
    divides(clockStarts, clocks.length, cellSites.length) &&
    divides(cellStarts, cellSites.length, days.length) &&
    days.every((each) => each >= firstDay && each <= lastDay) &&
    cellSites.every(
      (site, cell) =>
        site >= 0 &&
        site < latitudes.length &&
        ascends(days, cellStarts[cell], cellStarts[cell + 1]),
    )
  );
}

const CHECKS: Record<
  ModelTypeName,
  (state: unknown, encodings: Encoding[]) => boolean
> = {
  linear: isSoundLinear,
  logistic: isSoundLinear,
  tree: isSoundEnsemble,
  forest: isSoundEnsemble,
  gbt: isSoundEnsemble,
  kernel: isSoundKernel,
};

export function isSoundState({ type, state, encodings }: FittedModel): boolean {
  return CHECKS[type](state, encodings);
}
