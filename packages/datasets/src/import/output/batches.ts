import type { ImportContext } from "../context.js";
import { sqlConvert, type ConversionSql } from "../values/convert.js";
import { sqlCopy, sqlReadParquet } from "./parquet.js";

/**
 * DuckDB gives every node of an expression its own vector on every thread, which comes to about
 * 2 KB for each character of our SQL. This many characters fit well within the memory limit.
 */
const BATCH_LENGTH = 60_000;

/**
 * A query for the converted values. A table that is too wide to convert at once is converted
 * some columns at a time, into files that the query lays side by side.
 */
export async function convertInBatches(
  source: string,
  conversions: ConversionSql[],
  context: ImportContext,
): Promise<string> {
  const batches = splitByLength(conversions);
  if (batches.length === 1) return sqlConvert(source, conversions);

  const byColumn = await copyToScratch(source, conversions.length, context);
  const copies: string[] = [];
  for (const batch of batches) {
    context.progress.report("converting", copies.length / batches.length);
    const raws = `SELECT ${batch.map(({ raw }) => raw).join(", ")} FROM ${sqlReadParquet([byColumn])}`;
    copies.push(
      await copyToScratch(sqlConvert(raws, batch), batch.length, context),
    );
  }
  return `SELECT * FROM ${copies.map((copy) => sqlReadParquet([copy])).join(" POSITIONAL JOIN ")}`;
}

/** Writes a query of `width` columns to a new Parquet file, and gives its path. */
export async function copyToScratch(
  query: string,
  width: number,
  { connection, scratch }: ImportContext,
): Promise<string> {
  const path = scratch.newPath();
  await connection.run(sqlCopy(query, width, path));
  return path;
}

function splitByLength(conversions: ConversionSql[]): ConversionSql[][] {
  const batches: ConversionSql[][] = [];
  let room = 0;
  for (const conversion of conversions) {
    const { length } = conversion.steps.join("");
    if (length > room) {
      batches.push([]);
      room = BATCH_LENGTH;
    }
    batches.at(-1)?.push(conversion);
    room -= length;
  }
  return batches;
}
