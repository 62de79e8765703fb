import { restatesNote, type DatasetView } from "@gridfold/spec";
import { noteLines } from "./terminal.js";

type Imported = Pick<DatasetView, "columns" | "warnings">;

function isOfColumns(warning: string, { columns }: Imported): boolean {
  return columns.some((column) => restatesNote(warning, column));
}

/** An import's warnings about the files as a whole. A plan has those about the columns that it uses. */
export function fileWarnings(dataset: Imported): string[] {
  return dataset.warnings.filter((warning) => !isOfColumns(warning, dataset));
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
    printNotes(
      dataset.warnings.filter((warning) => isOfColumns(warning, dataset)),
    );
    throw error;
  }
}
