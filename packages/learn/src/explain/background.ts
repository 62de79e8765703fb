import type { FittedModel } from "../models/fitted-model.js";
import type { Study } from "../study/study.js";

export function withBackground(
  _study: Study,
  model: FittedModel,
  _trainingRows: Uint32Array,
): FittedModel {
  return model;
}
