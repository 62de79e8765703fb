import type { ModelDescription } from "@gridfold/spec";
import { canExplain } from "../models/background.js";
import { trainersOf } from "../models/custom.js";
import type { FittedModel } from "../models/fitted-model.js";
import { modelType } from "../models/registry.js";

export function describeModel(model: FittedModel): ModelDescription {
  const { type, params, target, classes, inputs, encodings, state } = model;
  const explanation = modelType(type).explain(state, encodings);
  const features = modelType(type).reads === "position" ? inputs : encodings;
  const trainers = trainersOf(model);
  return {
    type,
    params,
    target,
    ...(classes && { classes }),
    ...(model.threshold !== undefined && { threshold: model.threshold }),
    ...(model.logTarget && { logTarget: true }),
    ...(trainers.length > 0 && { trainers }),
    ...(model.intervals && { hasIntervals: true }),
    ...(canExplain(model) && { hasContributions: true }),
    inputs,
    ...(model.remembered && { remembered: model.remembered }),
    features,
    ...explanation,
  };
}
