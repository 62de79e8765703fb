import type { ColumnReading, ColumnSummary } from "@gridfold/spec";
import type { Input, Layout, Output } from "../layouts/layout.js";
import { compactDate } from "../values/times.js";
import type { Warnings } from "../warnings.js";
import type { Plan } from "./plan.js";
import { spellingOf } from "./source.js";

/** Adds to each column's figures where it came from, how it was read, and what was guessed. */
export function describeColumns(
  summaries: ColumnSummary[],
  outputs: Output[],
  { inputs }: Layout,
  plan: Plan,
  warnings: Warnings,
): ColumnSummary[] {
  // Where two inputs feed one column, the first is its date and the second its clock.
  const feeders = new Map(inputs.toReversed().map((each) => [each.name, each]));
  return summaries.map((summary, position) => {
    const { madeFrom } = outputs[position] ?? {};
    const input = madeFrom ? undefined : feeders.get(summary.name);
    const reading = input ? readingOf(input, summary, plan) : {};
    const notes = warnings.notesOn(summary.name);
    return {
      ...summary,
      ...(Object.keys(reading).length > 0 && { reading }),
      ...(notes.length > 0 && { notes }),
      ...(madeFrom && { madeFrom }),
      ...(input?.column.rules?.isFlag && { isFlag: true }),
    };
  });
}

/** Only what differs from how values are read anyway. */
function readingOf(
  input: Input,
  { type }: ColumnSummary,
  plan: Plan,
): ColumnReading {
  const reading = plan.readingOf(input);
  const notation = reading.kind === "notation" ? reading.notation : undefined;
  const { missingValues } = plan.expectationOf(input);
  const files = plan.conventions();
  const spelling = spellingOf(input);
  const mark = notation?.decimalMark ?? files.decimalMark;
  const dateOrder = notation?.dateOrder ?? files.dateOrder;
  return {
    ...(type === "time" && dateOrder && { dateOrder }),
    ...(notation?.type === "number" &&
      (mark === "," || notation.isGrouped) && { decimalMark: mark }),
    ...(missingValues.length > 0 && { missingValues: [...missingValues] }),
    ...(notation?.unit && { unit: notation.unit }),
    ...(spelling && { spelling }),
    ...(notation === compactDate && { isCompactDate: true }),
  };
}
