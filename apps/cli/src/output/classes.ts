import {
  describeValue,
  listSome,
  type Classes,
  type Diagnostics,
  type ModelView,
} from "@gridfold/spec";
import { numberColumn } from "./number-column.js";
import {
  bandedLines,
  scoreColumn,
  tableLines,
  textColumn,
  type TableColumn,
} from "./table.js";
import { printable, styled } from "./terminal.js";

const MOST_NAMED = 10;
/** A larger matrix cannot be read on a terminal. */
const MOST_IN_MATRIX = 12;
const MOST_LISTED = 25;

export function classesText(classes: Classes): string {
  return `${classes.length} classes: ${listSome(
    classes.map((label) => describeValue(label)),
    MOST_NAMED,
  )}`;
}

function matrixLines(labels: string[], confusion: number[][]): string[] {
  const columns = labels.map((label, called) =>
    numberColumn(
      label,
      confusion.map((row) => row[called]),
    ),
  );
  return bandedLines(
    [textColumn("Actual \\ predicted", labels), ...columns],
    1,
  );
}

/** What a class is most often mistaken for, which stands in for its row of the matrix. */
function mistakeColumn(
  labels: string[],
  confusion: number[][],
  shown: number[],
): TableColumn {
  const cells = shown.map((actual) => {
    const wrong = confusion[actual]?.with(actual, 0) ?? [];
    const most = Math.max(...wrong);
    return most > 0 ? (labels[wrong.indexOf(most)] ?? "") : "";
  });
  return textColumn("Most often taken for", cells);
}

/** The confusion matrix and the figures of each class. A model of an earlier version has neither. */
export function classBlocks(
  model: ModelView,
  diagnostics: Diagnostics | undefined,
): string[][] {
  if (!diagnostics?.confusion || !diagnostics.perClass) return [];
  const { on, rows, confusion, perClass } = diagnostics;
  // A refit on all rows has the figures of the winner that was scored.
  const modelId = model.refittedFrom ?? model.id;
  const labels = perClass.map(({ label }) => String(label));
  const hasMatrix = labels.length <= MOST_IN_MATRIX;
  const isCut = labels.length > MOST_LISTED;
  const f1At = (at: number) => perClass[at]?.f1 ?? Infinity;
  const rowsAt = (at: number) => perClass[at]?.rows ?? 0;
  const shown = isCut
    ? [...labels.keys()]
        .sort((a, b) => f1At(a) - f1At(b) || rowsAt(b) - rowsAt(a))
        .slice(0, MOST_LISTED)
    : [...labels.keys()];
  const figures = shown.flatMap((at) => perClass[at] ?? []);
  const isWeighted =
    perClass.reduce((sum, each) => sum + each.rows, 0) !== rows;
  const table = tableLines([
    textColumn(
      "Class",
      figures.map(({ label }) => String(label)),
    ),
    numberColumn(
      isWeighted ? "Weight" : "Rows",
      figures.map((each) => each.rows),
    ),
    scoreColumn(
      "Precision",
      figures.map(({ precision }) => precision),
      1,
    ),
    scoreColumn(
      "Recall",
      figures.map(({ recall }) => recall),
      1,
    ),
    scoreColumn(
      "F1",
      figures.map(({ f1 }) => f1),
      1,
    ),
    ...(hasMatrix ? [] : [mistakeColumn(labels, confusion, shown)]),
  ]);
  if (isCut) {
    table.push(
      `These have the lowest F1 of ${labels.length}. GET /api/v1/models/${modelId}/diagnostics has them all.`,
    );
  }
  const heading = styled(
    "bold",
    printable(
      `Classes of ${modelId}, on the ${on === "train" ? "training" : on} rows`,
    ),
  );
  return hasMatrix
    ? [[heading, ...matrixLines(labels, confusion)], table]
    : [[heading, ...table]];
}
