import { problemOf } from "@gridfold/spec";
import { z } from "zod";
import { isSoundBoost } from "../boost/check-state.js";
import type { BoostState, Forest } from "../boost/model.js";
import type { Encoding } from "../features/encoding.js";
import { remembered } from "../numeric/remembered.js";
import { ascends } from "../numeric/sorted.js";

/**
 * Boosted trees that predict the size of a model's error. They have only those kinds of array that
 * release 0.1.0 knows, which would otherwise refuse the whole file.
 */
export interface Spread extends Omit<Forest, "sizes" | "splits" | "values"> {
  /** Some of the model's features, and last its prediction. */
  encodings: Encoding[];
  sizes: Int32Array;
  splits: Int32Array;
  values: Float64Array;
}

/** What a regression needs to give conformal intervals. */
export interface Intervals {
  /** How many held-out errors they come from. */
  rows: number;
  /** A row's spread is the mean of these. Without any it is 1. */
  spreads: Spread[];
  /** Some of the held-out `(actual - predicted) / spread`, ascending. */
  scores: Float64Array;
  /** For each score, the chance that a new row's is lower. */
  chances: Float64Array;
  /** Present if no target was below 0. */
  neverNegative?: true;
}

/** In the form that `boost` checks and predicts with. */
export const stateOfSpread = remembered(
  ({ encodings, sizes, splits, values, ...forest }: Spread): BoostState => ({
    ...forest,
    sizes: Uint16Array.from(sizes),
    splits: Uint32Array.from(splits),
    values: Float32Array.from(values),
    importances: encodings.map(() => 0),
    learningCurve: { loss: "", step: "round", steps: [], train: [] },
  }),
);

const finiteNumbers = z
  .instanceof(Float64Array)
  .refine((values) => values.every(Number.isFinite));

const encoding = z.union([
  z.object({
    name: z.string(),
    type: z.enum(["number", "boolean", "time"]),
    median: z.number(),
  }),
  z.object({
    name: z.string(),
    type: z.literal("text"),
    categories: z.array(z.string().nullable()),
  }),
]);

const storedIntervals = z.object({
  rows: z.int().min(1),
  spreads: z
    .array(
      z.object({
        link: z.literal("log"),
        centre: z.literal(0),
        scale: z.number().gt(0),
        encodings: z.array(encoding).min(1),
        sizes: z.instanceof(Int32Array),
        splits: z.instanceof(Int32Array),
        values: finiteNumbers,
      }),
    )
    .max(2),
  scores: finiteNumbers,
  chances: finiteNumbers,
  neverNegative: z.literal(true).optional(),
});

/** Whether intervals from a file, which may hold anything, are safe to use with a model of these features. */
export function areSoundIntervals(
  stored: unknown,
  features: Encoding[],
): boolean {
  if (!storedIntervals.safeParse(stored).success) return false;
  const { spreads, scores, chances } = stored as Intervals;
  const types = new Map(features.map(({ name, type }) => [name, type]));
  const isSoundSpread = (spread: Spread) =>
    spread.encodings.at(-1)?.type === "number" &&
    spread.encodings
      .slice(0, -1)
      .every(({ name, type }) => types.get(name) === type) &&
    isSoundBoost(stateOfSpread(spread), spread.encodings, problemOf({}));
  return (
    scores.length >= 2 &&
    chances.length === scores.length &&
    ascends(scores) &&
    ascends(chances) &&
    chances.every((chance) => chance >= 0 && chance <= 1) &&
    spreads.every(isSoundSpread)
  );
}
