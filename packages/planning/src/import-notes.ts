import type { StoredDataset } from "@gridfold/datasets";
import {
  adviceOf,
  counted,
  listSome,
  quote,
  quoteAll,
  type ColumnSummary,
  type ImportReport,
} from "@gridfold/spec";

const MOST_ALIKE = 3;

/** A guess that was made in many columns is spelled out once. */
function describeGuesses(columns: ColumnSummary[]): string[] {
  const guesses = columns.flatMap(({ name, notes = [] }) =>
    notes.map((note) => ({ name, note })),
  );
  const kinds = new Set(guesses.map(({ note }) => adviceOf(note)));
  return [...kinds].flatMap((advice) => {
    const alike = guesses.filter(({ note }) => adviceOf(note) === advice);
    const notes = [...new Set(alike.map(({ note }) => note))];
    const others = alike.slice(1).map(({ name }) => name);
    return notes.length > MOST_ALIKE
      ? [`${notes[0]} Likewise in ${quoteAll(others)}.`]
      : notes;
  });
}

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
  return [
    ...describeGuesses(columns.filter(({ name }) => noted.has(name))),
    ...describeEmptied(emptied.filter(({ column }) => tallied.has(column))),
  ];
}
