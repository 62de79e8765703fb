import { withDefaults, type Candidate, type Shape } from "@gridfold/spec";
import { modelType } from "../models/registry.js";
import type { Study } from "./study.js";

/** Fewer scored rows than this would add noise and save nothing worth having. */
const LEAST_SCORED_ROWS = 5000;

export function termsOf({ settings, problem }: Study) {
  return { resource: settings.search?.resource, problem };
}

/** What a candidate is really fitted with: all its parameters, and its share of the rows. */
export function trialOf(
  {
    type,
    params: given,
    share = 1,
  }: Pick<Candidate, "type" | "params" | "share">,
  { resource, problem }: Pick<Shape, "resource" | "problem">,
) {
  const { treeCount, shorten, resolve } = modelType(type);
  const stated = withDefaults(type, given);
  const params = resolve?.(stated, problem) ?? stated;
  if (share === 1 || resource !== "trees" || !treeCount) {
    return { params, rowShare: share };
  }
  const trees = Math.max(
    1,
    Math.round(share * Number(params[treeCount as keyof typeof params])),
  );
  return {
    params: { ...(shorten?.(params, share) ?? params), [treeCount]: trees },
    rowShare: 1,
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
