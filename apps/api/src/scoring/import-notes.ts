import {
  counted,
  quote,
  restatesNote,
  type ColumnSummary,
  type DatasetContents,
  type ImportReport,
} from "@gridfold/spec";

const MOST_COLUMNS = 10;

function gapNote(
  { name, missing, madeFrom = [] }: ColumnSummary,
  { emptied }: ImportReport,
): string {
  const tallied = emptied.some(({ column }) => column === name)
    ? [name]
    : madeFrom;
  const causes = emptied
    .filter(({ column }) => tallied.includes(column))
    .map(({ reason, count }) => `${counted(count, "value")} (${reason})`);
  const why =
    causes.length > 0 ? ` The import emptied ${causes.join(" and ")}.` : "";
  return `${quote(name)} is empty in ${counted(missing, "row")}.${why}`;
}

function firstFew(notes: string[]): string[] {
  const more = notes.length - MOST_COLUMNS;
  return more > 0
    ? [
        ...notes.slice(0, MOST_COLUMNS),
        `Not shown: ${counted(more, "more note")} of that kind.`,
      ]
    : notes;
}

/** What the import warned of, guessed or emptied in the columns that are read by the model or kept. */
export function importNotes(
  { columns, warnings, report }: DatasetContents,
  inputs: number[],
  kept: number[],
): string[] {
  const read = inputs.flatMap((position) => columns[position] ?? []);
  const names = new Set(
    read.flatMap(({ name, madeFrom = [] }) => [name, ...madeFrom]),
  );
  const behind = columns.filter(({ name }) => names.has(name));
  const used = new Set([
    ...behind.map((column) => columns.indexOf(column)),
    ...kept,
  ]);
  const matters = (warning: string) => {
    const named = [...columns.entries()].filter(([, { name }]) =>
      warning.includes(quote(name)),
    );
    return named.length === 0 || named.some(([at]) => used.has(at));
  };
  const guesses = behind.flatMap((column) =>
    (column.notes ?? []).filter(
      (note) =>
        !warnings.some((warning) =>
          restatesNote(warning, { ...column, notes: [note] }),
        ),
    ),
  );
  const gaps = read
    .filter(({ missing }) => missing > 0)
    .map((column) => gapNote(column, report));
  return [...warnings.filter(matters), ...firstFew(guesses), ...firstFew(gaps)];
}
