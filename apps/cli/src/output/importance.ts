import { METRICS, type Diagnostics, type ExperimentView } from "@gridfold/spec";
import { scoreColumn, tableLines, textColumn } from "./table.js";
import { styled } from "./terminal.js";

const MOST_COLUMNS = 10;
const BAR_WIDTH = 20;

/** The columns that the model to use depends on most. */
export function importanceLines(
  { metric }: Pick<ExperimentView, "metric">,
  diagnostics: Diagnostics | undefined,
): string[] {
  const all = diagnostics?.permutationImportance ?? [];
  const shown = all.slice(0, MOST_COLUMNS);
  const largest = shown[0]?.increase ?? 0;
  if (largest <= 0) return [];
  const hidden = all.length - shown.length;
  return [
    styled("bold", "What matters"),
    ...tableLines([
      textColumn(
        "Column",
        shown.map(({ column }) => column),
      ),
      scoreColumn(
        `Shuffling it worsens ${METRICS[metric].title} by`,
        shown.map(({ increase }) => increase),
        // One digit fewer than a score has, because these vary more.
        10 * largest,
      ),
      textColumn(
        "",
        shown.map(({ increase }) =>
          "█".repeat(Math.round((BAR_WIDTH * Math.max(0, increase)) / largest)),
        ),
      ),
    ]),
    ...(hidden > 0 ? [styled("dim", `and ${hidden} that matter less`)] : []),
  ];
}
