import { storedName } from "../../duckdb.js";
import type { ImportContext } from "../context.js";
import type { Input, Layout, Output, Value } from "../layouts/layout.js";
import { allotResources } from "../resources.js";
import { conversionOf, typeOf } from "../values/convert.js";
import { UNREADABLE } from "../values/missing.js";
import { convertInBatches } from "./batches.js";
import { sqlCopy } from "./parquet.js";
import type { Plan } from "./plan.js";
import { sqlRaw } from "./source.js";
import { Tally, type Counts } from "./tally.js";

export interface Pass extends Counts {
  rows: number;
  outputs: Output[];
  /** For each output, the input that it holds unchanged, if any. */
  origins: (Input | undefined)[];
}

/** The one pass over all rows that a well-formed file needs. */
export async function writePass(
  source: string,
  layout: Layout,
  plan: Plan,
  path: string,
  context: ImportContext,
): Promise<Pass> {
  const { connection, progress } = context;
  const tally = new Tally();
  const values = new Map<Input, Value>();
  const conversions = layout.inputs.map((input, at) => {
    const reading = plan.readingOf(input);
    const emptyIf = tally.emptyIfFor(input.name);
    const misfit = plan.emptiesStrays(input)
      ? emptyIf([{ reason: UNREADABLE, condition: "true" }], "NULL")
      : tally.sqlMisfit(at);
    const conversion = conversionOf(
      sqlRaw(at),
      reading,
      { emptyIf, misfit },
      plan.expectationOf(input).missingValues,
    );
    values.set(input, {
      sql: conversion.alias,
      type: typeOf(reading),
      isVacant: plan.isVacant(input),
    });
    return conversion;
  });
  const outputs = layout.outputs((input) => {
    const value = values.get(input);
    if (!value) {
      throw new Error(`The layout did not list its input ${input.name}`);
    }
    return value;
  }, tally);
  if (outputs.length === 0) {
    return { rows: 0, outputs, origins: [], emptied: [], misfits: [] };
  }

  const selected = outputs.map(
    ({ sql }, position) => `${sql} AS ${storedName(position)}`,
  );
  await allotResources(connection, layout.inputs.length);
  await tally.start(connection);
  const converted = await convertInBatches(source, conversions, context);
  const copy = connection.run(
    sqlCopy(
      `SELECT ${selected.join(", ")} FROM (${converted})`,
      outputs.length,
      path,
    ),
  );
  const { rowsChanged } = await progress.follow("converting", connection, copy);
  const { emptied, misfits } = await tally.read(connection);
  const order = new Map(outputs.map(({ name }, position) => [name, position]));
  emptied.sort(
    (a, b) => (order.get(a.column) ?? 0) - (order.get(b.column) ?? 0),
  );
  const bySql = new Map([...values].map(([input, { sql }]) => [sql, input]));
  const origins = outputs.map(({ sql }) => bySql.get(sql));
  return { rows: rowsChanged, outputs, origins, emptied, misfits };
}
