import type {
  Classes,
  Derivation,
  ModelDescription,
  ModelTypeName,
  NamedColumn,
  Params,
  RememberedColumn,
  Table,
} from "@gridfold/spec";
import { columnOf, derive } from "../features/derive.js";
import { encodeRows, type Encoding } from "../features/encoding.js";
import {
  checkPositions,
  matchLabels,
  readColumns,
  readRows,
  type GivenColumns,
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
  /** How the inputs were read for training. Models of earlier versions lack it. */
  remembered?: RememberedColumn[];
  derived: Derivation[];
  encodings: Encoding[];
  state: unknown;
}

type Warn = (warning: string) => void;

function predictTable(
  { type, derived, encodings, state }: FittedModel,
  inputs: Table,
  warn: Warn,
): Float64Array {
  const table = derive(inputs, derived);
  const features = encodings.map((encoding) =>
    matchLabels(columnOf(table, encoding.name), encoding, warn),
  );
  if (modelType(type).reads === "position") checkPositions(features);
  const rows = new Uint32Array(table.rowCount);
  for (let row = 0; row < rows.length; row++) rows[row] = row;
  return modelType(type).predict(state, encodeRows(features, encodings, rows));
}

/** `rows` map the dataset's own column names to values. */
export function predictRows(
  model: FittedModel,
  rows: readonly unknown[],
  warn: Warn = () => undefined,
): Float64Array {
  return predictTable(model, readRows(rows, model.inputs), warn);
}

/** The same, for values that are held column by column. */
export function predictColumns(
  model: FittedModel,
  columns: GivenColumns,
  warn: Warn,
): Float64Array {
  return predictTable(model, readColumns(columns, model.inputs), warn);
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
