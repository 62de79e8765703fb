import type {
  Classes,
  Derivation,
  ModelDescription,
  ModelTypeName,
  NamedColumn,
  Params,
} from "@gridfold/spec";
import { columnOf, derive } from "../features/derive.js";
import { encodeRows, type Encoding } from "../features/encoding.js";
import {
  checkPositions,
  matchLabels,
  readRows,
} from "../features/read-rows.js";
import { modelType } from "./registry.js";

/** A model with its whole feature pipeline: inputs, derivations, encodings, then the fit. */
export interface FittedModel {
  type: ModelTypeName;
  params: Params;
  target: string;
  /** A classifier's labels. Its type predicts the probability of the second. */
  classes?: Classes;
  inputs: NamedColumn[];
  derived: Derivation[];
  encodings: Encoding[];
  state: unknown;
}

/** `rows` map the dataset's own column names to values. */
export function predictRows(
  model: FittedModel,
  rows: readonly unknown[],
  warn: (warning: string) => void = () => undefined,
): Float64Array {
  const table = derive(readRows(rows, model.inputs), model.derived);
  const features = model.encodings.map((encoding) =>
    matchLabels(columnOf(table, encoding.name), encoding, warn),
  );
  if (modelType(model.type).reads === "position") checkPositions(features);
  const inputs = encodeRows(
    features,
    model.encodings,
    Uint32Array.from(rows.keys()),
  );
  return modelType(model.type).predict(model.state, inputs);
}

export function describeModel(model: FittedModel): ModelDescription {
  const { type, params, target, classes, inputs, encodings, state } = model;
  const explanation = modelType(type).explain(state, encodings);
  const features = modelType(type).reads === "position" ? inputs : encodings;
  return {
    type,
    params,
    target,
    ...(classes && { classes }),
    inputs,
    features,
    ...explanation,
  };
}
