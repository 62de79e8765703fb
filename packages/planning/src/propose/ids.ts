import {
  countDistinct,
  namesItsRows,
  type StoredDataset,
} from "@gridfold/datasets";
import {
  lookUpColumn,
  type ColumnSummary,
  type ImportOptions,
} from "@gridfold/spec";
import { namesStation, wordsOf } from "./names.js";

/** What R, pandas and their users call the row names of a table that they save. */
const ROW_NAMES = /^(unnamed 0( \d+)?|row ?names?|index level \d+)$/;
const ID = /^id( |$)|(^| )(id|uid|uuid|guid|identifier)$/;

/** Names that an id may have, but a quantity too. Only values that hardly repeat settle it. */
const PERHAPS_ID =
  /(^| )(no|nr|num|number|code|key|ref|serial|#)$|^(index|idx|row|record|obs|case|subject)$|^row ?(no|num|number)$|[a-z]{3}id$/;
const WORD_ENDING_IN_ID =
  /(paid|acid|humid|valid|solid|liquid|fluid|lipid|hybrid|grid|maxbid)$/;

/** A count of these is a trend, not an id. */
const TIME_UNIT =
  /(^| )(t|time|date|year|yr|quarter|month|week|day|hour|minute|second|age|period|step|cycle)s?( |$)/;

/** In fewer rows, a column of whole numbers may fill its range by design or by chance. */
const ROWS_TO_TELL = 100;
const FEWEST_NAMES = 5;

/** Its least and greatest values are whole, which is all that a summary can tell. */
export function seemsWhole({ type, min, max }: ColumnSummary): boolean {
  return type === "number" && Number.isInteger(min) && Number.isInteger(max);
}

function hasIdName({ name }: ColumnSummary): boolean {
  return ID.test(wordsOf(name)) || namesStation(name);
}

function holdsRowNames(
  column: ColumnSummary,
  columns: ColumnSummary[],
): boolean {
  // The import numbers a column that has no name, and so all those of a file with no header.
  const isUnnamed =
    column.name === "column_1" && columns[1]?.name !== "column_2";
  return isUnnamed || ROW_NAMES.test(wordsOf(column.name));
}

/** Each row has its own number, with none or hardly any skipped, in whatever order. */
function countsRows(
  { name, min, max }: ColumnSummary,
  rows: number,
  distinct: number,
): boolean {
  if (distinct !== rows || TIME_UNIT.test(wordsOf(name))) return false;
  const range = Number(max) - Number(min) + 1;
  return rows < ROWS_TO_TELL
    ? range === rows && (min === 0 || min === 1)
    : range >= rows && range <= 1.25 * rows;
}

/** Why a column only tells rows or things apart, if it does. */
export function whyAnId(
  column: ColumnSummary,
  { rows, columns }: StoredDataset,
  distinct: number,
): string | undefined {
  const isPartOfTime = columns.some(
    ({ type, madeFrom = [] }) =>
      type === "time" && madeFrom.includes(column.name),
  );
  if (isPartOfTime) return undefined;
  const present = rows - column.missing;
  const isUnique = distinct === present && present >= FEWEST_NAMES;
  if (holdsRowNames(column, columns) && (isUnique || seemsWhole(column))) {
    return "row names";
  }
  if (column.type === "text") return isUnique ? "an id or a name" : undefined;
  if (!seemsWhole(column)) return undefined;
  if (countsRows(column, rows, distinct)) return "only counting the rows";
  const words = wordsOf(column.name);
  const mayBeId =
    PERHAPS_ID.test(words) &&
    !WORD_ENDING_IN_ID.test(words) &&
    !TIME_UNIT.test(words);
  const isId = hasIdName(column)
    ? distinct > 2
    : mayBeId && (isUnique || namesItsRows(distinct, present));
  return isId ? "an id or a name" : undefined;
}

/** Number columns that are ids of things with several rows each. Two values are a category already. */
export async function findNumberedCategories(
  dataset: StoredDataset,
  target: string,
  { types = {} }: ImportOptions,
): Promise<string[]> {
  const { columns, rows } = dataset;
  const settled = new Set([
    ...[target, ...Object.values(types).flat()].map(
      (name) => lookUpColumn(columns, name)?.name,
    ),
    ...columns.flatMap(({ madeFrom = [] }) => madeFrom),
  ]);
  const ids = columns.filter(
    (column) =>
      seemsWhole(column) &&
      hasIdName(column) &&
      !column.isFlag &&
      !settled.has(column.name),
  );
  const counts = await countDistinct(
    dataset,
    ids.map(({ name }) => name),
  );
  return ids
    .filter(({ missing, reading }, at) => {
      // What the import took for a missing-value code, such as 99, may be one more id.
      const distinct =
        (counts[at] ?? 0) + (reading?.missingValues?.length ?? 0);
      return distinct > 2 && distinct <= (rows - missing) / 2;
    })
    .map(({ name }) => name);
}
