import type { DatasetView } from "@gridfold/spec";
import { noteLines } from "./terminal.js";

type Imported = Pick<DatasetView, "columns" | "warnings">;

function columnNotes({ columns }: Imported): Set<string> {
  return new Set(columns.flatMap(({ notes = [] }) => notes));
}

/** An import's warnings about the files as a whole. A plan has those about the columns that it uses. */
export function fileWarnings(dataset: Imported): string[] {
  const notes = columnNotes(dataset);
  return dataset.warnings.filter((warning) => !notes.has(warning));
}

export function printNotes(notes: string[]): void {
  for (const line of noteLines(notes)) console.error(line);
}

/** If no plan comes of it, any guess of the import may be the reason, so they are all printed. */
export async function explainingRefusal<Result>(
  dataset: Imported,
  planning: Promise<Result>,
): Promise<Result> {
  try {
    return await planning;
  } catch (error) {
    const notes = columnNotes(dataset);
    printNotes(dataset.warnings.filter((warning) => notes.has(warning)));
    throw error;
  }
}
