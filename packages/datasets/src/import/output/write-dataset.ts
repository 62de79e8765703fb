import {
  Refusal,
  messageOf,
  type ColumnSummary,
  type ImportReport,
} from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import type { Layout } from "../layouts/layout.js";
import { refuseFile } from "../part.js";
import { allotResources } from "../resources.js";
import { isOutOfResources } from "../sql.js";
import type { Table } from "../table.js";
import { unite, type Column } from "../unite.js";
import { describeColumns } from "./describe.js";
import { emptyCodes } from "./empty-codes.js";
import { Plan } from "./plan.js";
import { sqlSource } from "./source.js";
import { addMeans, readFooter } from "./summarize.js";
import { writePass } from "./write-pass.js";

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
  const { connection, warnings } = context;
  const union = unite(tables, context);
  const layout = layoutOf(union.columns);
  await allotResources(connection, union.columns.length);
  const source = await sqlSource(union.members, layout.inputs, context);
  const plan = new Plan(source, union.members, layout.inputs, context);

  async function write() {
    let pass = await writePass(source, layout, plan, path, context);
    // Each revision surveys columns that were only sampled, so this ends.
    while (pass.misfits.length > 0) {
      await plan.revise(pass.misfits);
      pass = await writePass(source, layout, plan, path, context);
    }
    if (pass.rows === 0 && !context.keepsEmptyRows) throw refuseNoRows(tables);
    const summaries = await readFooter(connection, path, pass.outputs);
    return { ...pass, summaries };
  }

  await plan.guess();
  let written = await write();
  if (
    await emptyCodes(path, written.summaries, written.origins, plan, context)
  ) {
    written = await write();
  }
  while (layout.reconsider?.(written.summaries, written.rows)) {
    written = await write();
  }
  const { rows, outputs, emptied, summaries } = written;

  await plan.warn();
  context.progress.report("summarizing", 0);
  await addMeans(connection, path, rows, summaries);
  await layout.review?.(path, summaries);
  const columns = describeColumns(summaries, outputs, layout, plan, warnings);
  return { rows, columns, emptied };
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
