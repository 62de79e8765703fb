import type { StoredDataset } from "@gridfold/datasets";
import {
  counted,
  listSome,
  quote,
  type ColumnSummary,
  type ImportReport,
} from "@gridfold/spec";

/** One sentence for each reason, since a wide table may have the same gaps in dozens of columns. */
function describeEmptied(emptied: ImportReport["emptied"]): string[] {
  const reasons = new Set(emptied.map(({ reason }) => reason));
  return [...reasons].map((reason) => {
    const places = emptied
      .filter((each) => each.reason === reason)
      .map(
        ({ column, count }) => `${counted(count, "value")} of ${quote(column)}`,
      );
    return `The import emptied ${listSome(places)} (${reason}).`;
  });
}

/** What the import guessed or emptied in these columns. An added one answers for those that it restates. */
export function importNotes(
  { columns, report }: StoredDataset,
  inUse: ColumnSummary[],
): string[] {
  const emptied = report?.emptied ?? [];
  const hasOwnCounts = new Set(emptied.map(({ column }) => column));
  const noted = new Set(
    inUse.flatMap(({ name, madeFrom = [] }) => [name, ...madeFrom]),
  );
  const tallied = new Set(
    inUse.flatMap(({ name, madeFrom = [] }) =>
      hasOwnCounts.has(name) ? [name] : madeFrom,
    ),
  );
  const notes = columns
    .filter(({ name }) => noted.has(name))
    .flatMap((column) => column.notes ?? []);
  return [
    ...new Set(notes),
    ...describeEmptied(emptied.filter(({ column }) => tallied.has(column))),
  ];
}
