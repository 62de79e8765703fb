import { columnOf, derive } from "../features/derive.js";
import { encodeRows } from "../features/encoding.js";
import {
  checkPositions,
  matchLabels,
  readColumns,
  type GivenColumns,
} from "../features/read-rows.js";
import type { FittedModel } from "./fitted-model.js";
import { modelType } from "./registry.js";

/** What `predictRows` gives, for values that are held column by column. */
export function predictColumns(
  { type, inputs, derived, encodings, state }: FittedModel,
  columns: GivenColumns,
  warn: (warning: string) => void,
): Float64Array {
  const table = derive(readColumns(columns, inputs), derived);
  const features = encodings.map((each) =>
    matchLabels(columnOf(table, each.name), each, warn),
  );
  if (modelType(type).reads === "position") checkPositions(features);
  const rows = new Uint32Array(table.rowCount);
  for (let row = 0; row < rows.length; row++) rows[row] = row;
  return modelType(type).predict(state, encodeRows(features, encodings, rows));
}
