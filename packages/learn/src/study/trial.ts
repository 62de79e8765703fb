import {
  withDefaults,
  type Candidate,
  type Params,
  type Shape,
} from "@gridfold/spec";
import { modelType } from "../models/registry.js";
import type { Study } from "./study.js";

/** Fewer scored rows than this would add noise and save nothing worth having. */
const LEAST_SCORED_ROWS = 5000;

type Terms = Pick<Shape, "resource" | "problem" | "trainers">;

/** Without its entry, a candidate has no trainer, which matters only if it has a share. */
type Stated = Pick<Candidate, "type" | "params" | "share"> & { entry?: number };

export function termsOf({ settings, problem, design }: Study): Terms {
  const { trainers } = design;
  return { resource: settings.search?.resource, problem, trainers };
}

/** The parameter that halving cuts down in place of the rows, if there is one. */
export function treeCountOf(
  { type, entry = -1 }: Pick<Stated, "type" | "entry">,
  { resource, trainers }: Terms,
): string | undefined {
  if (resource !== "trees") return undefined;
  return modelType(type).treeCount ?? trainers?.[entry]?.resource?.param;
}

/** What a candidate is really fitted with: all its parameters, its share of the rows, and its trainer. */
export function trialOf(candidate: Stated, terms: Terms) {
  const { type, params: given, share = 1, entry = -1 } = candidate;
  const { shorten, resolve } = modelType(type);
  const trainer = terms.trainers?.[entry];
  const stated = withDefaults(type, given);
  const params = resolve?.(stated, terms.problem) ?? stated;
  const treeCount = share < 1 && treeCountOf(candidate, terms);
  if (!treeCount) return { params, rowShare: share, trainer };
  const all = (params as Params)[treeCount] ?? trainer?.resource?.default;
  const trees = Math.max(1, Math.round(share * Number(all)));
  return {
    params: { ...(shorten?.(params, share) ?? params), [treeCount]: trees },
    rowShare: 1,
    trainer,
  };
}

/** The share of a fold's `rows` on which a model is scored that trained on `rowShare` of its rows. */
export function scoredShare(rowShare: number, rows: number): number {
  return Math.min(1, Math.max(rowShare, LEAST_SCORED_ROWS / rows));
}

export function shrink(shape: Shape, rowShare: number): Shape {
  return {
    ...shape,
    trainRows: shape.trainRows * rowShare,
    scoredRows: shape.scoredRows * scoredShare(rowShare, shape.scoredRows),
  };
}
