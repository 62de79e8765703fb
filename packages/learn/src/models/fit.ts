import {
  problemOf,
  type Classes,
  type Column,
  type Derivation,
  type ModelTypeName,
  type NamedColumn,
  type Params,
  type Table,
} from "@gridfold/spec";
import { columnsOf, derive } from "../features/derive.js";
import { encodeRows, type Encoding } from "../features/encoding.js";
import { allRows } from "../numeric/rows.js";
import { fromLogarithms, type LogTarget } from "../problem/log-target.js";
import { withinBounds } from "../problem/outcome.js";
import type { ModelType } from "./model-type.js";

/** What one fit learned, with the steps from its inputs to its features. */
export interface Fit {
  type: ModelTypeName;
  params: Params;
  classes?: Classes;
  inputs: NamedColumn[];
  derived: Derivation[];
  encodings: Encoding[];
  /** Present if the state predicts the target's logarithm. */
  logTarget?: LogTarget;
  state: unknown;
}

type Predictor = Pick<ModelType<never, unknown>, "predict">;

/** Rows × outputs, from a column for each of the fit's encodings. */
export function predictFeatures(
  type: Predictor,
  fit: Fit,
  features: Column[],
  rowCount: number,
): Float64Array {
  const rows = encodeRows(features, fit.encodings, allRows(rowCount));
  const predicted = type.predict(fit.state, rows);
  return fit.logTarget
    ? fromLogarithms(predicted, fit.logTarget)
    : withinBounds(problemOf(fit), predicted);
}

/** The same, from a table that has the fit's inputs, with labels spelled as in training. */
export function predictInputs(
  type: Predictor,
  fit: Fit,
  inputs: Table,
): Float64Array {
  const table = derive(inputs, fit.derived);
  const features = columnsOf(table, fit.encodings);
  return predictFeatures(type, fit, features, table.rowCount);
}
