import type { DuckDBConnection } from "@duckdb/node-api";
import { messageOf, type ColumnType } from "@gridfold/spec";
import { sqlText } from "../duckdb.js";

export const SQL_TYPES: Record<ColumnType, string> = {
  number: "DOUBLE",
  text: "VARCHAR",
  boolean: "BOOLEAN",
  time: "TIMESTAMP",
};

/** Text from a file as a constant. A NUL would end the statement, so it is spelled out. */
export function sqlString(text: string): string {
  return `(${text.split("\0").map(sqlText).join(" || chr(0) || ")})`;
}

export function sqlMatches(text: string, pattern: string): string {
  return `regexp_full_match(${text}, ${sqlText(pattern)})`;
}

/** `Row` must state what the query selects, in JavaScript's terms: cast counts to DOUBLE. */
export async function selectRows<Row>(
  connection: DuckDBConnection,
  sql: string,
): Promise<Row[]> {
  const result = await connection.runAndReadAll(sql);
  return result.getRowObjectsJS() as Row[];
}

/** Whether a query failed for want of memory or disk, which says nothing about the file it read. */
export function isOutOfResources(error: unknown): boolean {
  return /^(Out of Memory Error|IO Error: Could not write)/.test(
    messageOf(error),
  );
}
