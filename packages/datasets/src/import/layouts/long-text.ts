import { quote, type ColumnSummary } from "@gridfold/spec";
import { storedName } from "../../duckdb.js";
import type { ImportContext } from "../context.js";
import { sqlReadParquet } from "../output/parquet.js";
import { selectRows } from "../sql.js";
import { countValues, isSpacedValue } from "../text/cell-kind.js";

const MOST_COLUMNS = 2;
const SAMPLE_ROWS = 100;
const LONG_TEXT = 40;

/** A table that was split at the wrong places comes out as whole lines of text. */
export async function warnOfLongText(
  path: string,
  columns: ColumnSummary[],
  suspects: Set<string>,
  { connection, warnings }: ImportContext,
): Promise<void> {
  if (columns.length > MOST_COLUMNS) return;
  for (const [position, { name, type }] of columns.entries()) {
    if (type !== "text" || !suspects.has(name)) continue;
    const rows = await selectRows<{ text: string }>(
      connection,
      `SELECT ${storedName(position)} AS text FROM ${sqlReadParquet([path])} WHERE text IS NOT NULL LIMIT ${SAMPLE_ROWS}`,
    );
    const lines = rows.map(({ text }) => text).filter(looksLikeRow);
    if (lines.length * 2 <= rows.length) continue;
    warnings.note(
      name,
      `Column ${quote(name)} holds long text, such as ${quote(lines[0] ?? "")}, in a table of only ${columns.length === 1 ? "one column" : "two columns"}. ` +
        `If those are several values, set the option "delimiter" or "skipLines". If it is text, add it to the option "types.text".`,
      "long text",
    );
  }
}

function looksLikeRow(text: string): boolean {
  if (
    /^[[{]/.test(text) ||
    isSpacedValue(text) ||
    /^\d\d?:\d\d\S*$/.test(text)
  ) {
    return false;
  }
  const cells = text.split(/[\s;|:^~#!&*]+|,(?!\d+$)/);
  return (
    text.length >= LONG_TEXT ||
    countValues({ cells }) >= 2 ||
    (cells.length >= 3 && /\t| {2}|[;|^~]/.test(text))
  );
}
