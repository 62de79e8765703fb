import type { Candidate } from "@gridfold/spec";
import type { FittedModel } from "../models/fitted-model.js";
import type { Outcome } from "../problem/outcome.js";
import type { Study } from "../study/study.js";

export function withIntervals(
  _study: Study,
  _winner: Candidate,
  model: FittedModel,
  _heldOut: { rows: Uint32Array; outcome: Outcome } | undefined,
): FittedModel {
  return model;
}
