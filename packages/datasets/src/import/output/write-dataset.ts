import {
  Refusal,
  messageOf,
  type ColumnSummary,
  type ImportReport,
} from "@gridfold/spec";
import { storedName } from "../../duckdb.js";
import type { ImportContext } from "../context.js";
import type { Input, Layout, Output, Value } from "../layouts/layout.js";
import { refuseFile } from "../part.js";
import { allotResources } from "../resources.js";
import { isOutOfResources } from "../sql.js";
import type { Table } from "../table.js";
import { unite, type Column } from "../unite.js";
import { conversionOf, typeOf } from "../values/convert.js";
import { convertInBatches } from "./batches.js";
import { sqlCopy } from "./parquet.js";
import { Plan } from "./plan.js";
import { sqlRaw, sqlSource } from "./source.js";
import { summarize } from "./summarize.js";
import { Tally, type Counts } from "./tally.js";

export interface Written {
  rows: number;
  columns: ColumnSummary[];
  emptied: ImportReport["emptied"];
}

type LayoutOf = (columns: Column[]) => Layout;

/**
 * Writes the tables as one typed Parquet file. Large files are trusted at first. If DuckDB then
 * fails, the one that it names is read with care, and if it fails again, all of them are.
 */
export async function writeDataset(
  tables: Table[],
  layoutOf: LayoutOf,
  path: string,
  context: ImportContext,
): Promise<Written> {
  let current = tables;
  for (let isFirstFailure = true; ; isFirstFailure = false) {
    try {
      return await writeTables(current, layoutOf, path, context);
    } catch (error) {
      const trusted = current.filter(({ mend }) => mend);
      if (
        error instanceof Refusal ||
        isOutOfResources(error) ||
        trusted.length === 0
      ) {
        throw error;
      }
      const named = trusted.filter(
        (table) => isFirstFailure && messageOf(error).includes(table.path),
      );
      current = await mendTables(
        current,
        new Set(named.length > 0 ? named : trusted),
      );
    }
  }
}

async function mendTables(
  tables: Table[],
  suspects: Set<Table>,
): Promise<Table[]> {
  const mended: Table[] = [];
  for (const table of tables) {
    mended.push(
      suspects.has(table) && table.mend
        ? { ...(await table.mend()), mend: undefined }
        : table,
    );
  }
  return mended;
}

async function writeTables(
  tables: Table[],
  layoutOf: LayoutOf,
  path: string,
  context: ImportContext,
): Promise<Written> {
  const union = unite(tables, context);
  const layout = layoutOf(union.columns);
  await allotResources(context.connection, union.columns.length);
  const source = await sqlSource(union.members, layout.inputs, context);
  const plan = new Plan(source, union.members, layout.inputs, context);

  await plan.guess();
  let pass = await convert(source, layout, plan, path, context);
  // Each revision surveys columns that were only sampled, so this ends.
  while (pass.misfits.length > 0) {
    await plan.revise(pass.misfits);
    pass = await convert(source, layout, plan, path, context);
  }
  const { rows, outputs, emptied } = pass;
  if (rows === 0) throw refuseNoRows(tables);

  await plan.warn();
  context.progress.report("summarizing", 0);
  const columns = await summarize(context.connection, path, rows, outputs);
  await layout.review?.(path, columns);
  return { rows, columns, emptied };
}

/** The one pass over all rows that a well-formed file needs. */
async function convert(
  source: string,
  layout: Layout,
  plan: Plan,
  path: string,
  context: ImportContext,
): Promise<Counts & { rows: number; outputs: Output[] }> {
  const { connection, options, progress } = context;
  const tally = new Tally();
  const values = new Map<Input, Value>();
  const conversions = layout.inputs.map((input, at) => {
    const reading = plan.readingOf(input);
    const counters = {
      emptyIf: tally.emptyIfFor(input.name),
      misfit: tally.sqlMisfit(at),
    };
    const conversion = conversionOf(sqlRaw(at), reading, counters, options);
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
    return { rows: 0, outputs, emptied: [], misfits: [] };
  }

  const selected = outputs.map(
    ({ sql }, position) => `${sql} AS ${storedName(position)}`,
  );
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
  return { rows: rowsChanged, outputs, emptied, misfits };
}

function refuseNoRows([table, ...others]: Table[]): Refusal {
  if (!table || others.length > 0) {
    return new Refusal("None of the files has a row of values.");
  }
  return refuseFile(
    table.part,
    'has no rows of values. If its only row is not a header, set the option "header" to false.',
  );
}
