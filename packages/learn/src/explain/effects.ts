import type { Candidate, Diagnostics } from "@gridfold/spec";
import type { FittedModel } from "../models/fitted-model.js";
import type { Study } from "../study/study.js";

export function measureEffects(
  _study: Study,
  _winner: Candidate,
  _model: FittedModel,
  _rows: Uint32Array,
): Pick<Diagnostics, "permutationImportance" | "partialDependence"> {
  return {};
}
