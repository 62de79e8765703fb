// A small request can ask for a huge answer, or for hours of work. Each is refused before any row is scored.
import type { Model } from "@gridfold/library";
import { counted, limits, Refusal, type PredictOptions } from "@gridfold/spec";

const CURE = "Send several, or use `gridfold predict`.";

/** `roomFor` is how many rows the answer may have. */
function checkExplaining(model: Model, rows: number, roomFor: number): void {
  const most = Math.max(
    1,
    Math.floor(
      Math.min(roomFor, limits.explainSeconds / model.secondsToExplain(1)),
    ),
  );
  if (rows <= most) return;
  throw Refusal.at(
    "explain",
    `This model explains at most ${counted(most, "row")} in one request, and this has ${rows.toLocaleString("en-US")}. ${CURE}`,
    "too-large",
  );
}

export function checkRowCount(outputs: number, rows: number): void {
  const most = Math.floor(limits.predictCells / outputs);
  if (rows <= most) return;
  throw Refusal.at(
    "rows",
    `With ${outputs} classes, a request takes at most ${counted(most, "row")}. ${CURE}`,
  );
}

export function checkRequestSize(
  model: Model,
  rows: number,
  options: PredictOptions,
): void {
  model.checkOptions(options);
  checkRowCount(model.problem.outputs, rows);
  if (options.explain) {
    checkExplaining(model, rows, limits.predictCells / model.inputs.length);
  }
}

/** `width` is the number of columns in the answer. */
export function checkFileSize(
  model: Model,
  { rows, width }: { rows: number; width: number },
  { explain }: PredictOptions,
): void {
  const most = Math.min(
    limits.scoredRows,
    Math.floor(limits.scoredCells / width),
  );
  if (explain) checkExplaining(model, rows, most);
  if (rows <= most) return;
  throw Refusal.at(
    "file",
    `It has ${counted(rows, "row")}, and a request for ${counted(width, "column")} takes at most ${most.toLocaleString("en-US")}. ${CURE}`,
    "too-large",
  );
}
