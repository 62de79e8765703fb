import type { Column, Table } from "@gridfold/spec";
import { predictInputs, type Fit } from "../models/fit.js";
import { modelType } from "../models/registry.js";
import { cellsOf } from "./sample.js";

/** Some rows with other values in one of their columns: numbers, or the codes of its labels. */
export interface Variant {
  input: number;
  values: ArrayLike<number>;
}

/** Rows × outputs for each variant. They are predicted in one call, since a large model is slow to start. */
export function predictVariants(
  model: Fit,
  rows: Table,
  variants: Variant[],
): Float64Array[] {
  const rowCount = rows.rowCount * variants.length;
  const columns = rows.columns.map((column, input): Column => {
    const long =
      column.type === "text"
        ? { ...column, codes: new Int32Array(rowCount) }
        : { ...column, values: new Float64Array(rowCount) };
    variants.forEach((variant, at) =>
      cellsOf(long).set(
        variant.input === input ? variant.values : cellsOf(column),
        at * rows.rowCount,
      ),
    );
    return long;
  });
  const all = predictInputs(modelType(model.type), model, {
    rowCount,
    columns,
  });
  const length = all.length / variants.length;
  return variants.map((_, at) => all.subarray(at * length, (at + 1) * length));
}
