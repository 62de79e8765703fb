import { lookUpColumn, quote, quoteAll } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import { uniqueName } from "../unite.js";
import type { TimeParts } from "../sources/source.js";
import type { Input, Layout } from "./layout.js";
import {
  borneOut,
  findTimeParts,
  mapParts,
  partsOf,
  sqlTimeOf,
} from "./time-parts.js";

/** Adds a time to a table that has none, but has its year, month and so on in columns of their own. */
export function withTime(
  layout: Layout,
  { expected, warnings }: ImportContext,
): Layout {
  const { inputs } = layout;
  const found = findTimeParts(inputs.map(({ column }) => column));
  if (!found) return layout;
  const taken = new Set(inputs.map((input) => input.name.toLowerCase()));
  const name = uniqueName(taken.has("time") ? "date" : "time", taken);
  if (expected && lookUpColumn(expected, name)?.type !== "time") return layout;

  const inputNamed = (wanted: string) =>
    inputs.find((input) => input.name === wanted);
  let parts: TimeParts<Input> | undefined = mapParts(found, (column) =>
    inputNamed(column.name),
  );
  const madeFrom = () => partsOf(parts ?? {}).map((input) => input.name);
  return {
    inputs,
    outputs: (valueOf, tally) => {
      const outputs = layout.outputs(valueOf, tally);
      const hasTime = outputs.some(({ type }) => type === "time");
      if (!parts || (hasTime && !expected)) return outputs;
      const sql = sqlTimeOf(mapParts(parts, valueOf), name, tally);
      return [...outputs, { name, type: "time", sql, madeFrom: madeFrom() }];
    },
    reconsider: (columns, rows) => {
      const time = columns.at(-1);
      // A model knows from training that the parts make a date.
      if (!parts || time?.name !== name || expected) return false;
      const summaries = mapParts(parts, (input) =>
        columns.find((each) => each.name === input.name),
      );
      const kept = borneOut(summaries, time, rows);
      if (kept === summaries) return false;
      parts = kept && mapParts(kept, (column) => inputNamed(column.name));
      return true;
    },
    review: (path, columns) => {
      if (columns.at(-1)?.name === name) {
        warnings.note(
          name,
          `Column ${quote(name)} is put together from ${quoteAll(madeFrom())}.`,
        );
      }
      return layout.review?.(path, columns);
    },
  };
}
