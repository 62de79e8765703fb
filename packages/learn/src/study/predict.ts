import { columnOf, derive } from "../features/derive.js";
import { encodeRows } from "../features/encoding.js";
import type { Fit } from "../models/fit.js";
import { modelType } from "../models/registry.js";
import { fromLogarithms } from "../problem/log-target.js";
import type { Study } from "./study.js";

/** Rows × outputs, as the folds score them: a `linear` score of two classes can be beyond 0 and 1. */
export function predictStudyRows(
  study: Study,
  { type, derived, encodings, logTarget, state }: Fit,
  rows: Uint32Array,
): Float64Array {
  const known = new Set(study.table.columns.map(({ name }) => name));
  const table = derive(
    study.table,
    derived.filter(({ name }) => !known.has(name)),
  );
  const columns = encodings.map(({ name }) => columnOf(table, name));
  const inputs = encodeRows(columns, encodings, rows);
  const predicted = modelType(type).predict(state, inputs);
  return logTarget ? fromLogarithms(predicted, logTarget) : predicted;
}
