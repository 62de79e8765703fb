import type { ColumnSummary } from "./dataset.js";
import { quote } from "./words.js";

/** A note's last sentence. Notes of one kind end in the same advice. */
export function adviceOf(note: string): string {
  return note.slice(note.lastIndexOf(". ") + 1).trim();
}

/** Whether an import's warning says what a column's own note does, perhaps of several columns at once. */
export function restatesNote(
  warning: string,
  { name, notes = [] }: ColumnSummary,
): boolean {
  return notes.some(
    (note) =>
      note === warning ||
      (warning.includes(quote(name)) && adviceOf(note) === adviceOf(warning)),
  );
}
