import {
  counted,
  listSome,
  quote,
  type FoldSize,
  type Validation,
  type VerdictWarning,
} from "@gridfold/spec";
import type { CopiedRows } from "../report/copied-rows.js";
import type { FillValue } from "../report/fill-values.js";

/** Below this many rows a fold's RMSE drifts towards its MAE, and its r2 is mostly noise. */
const TINY_FOLD = 10;

const MOST_FILLS = 5;

function describeCopies({ method }: Validation, copied: CopiedRows): string {
  const sides = (["validation", "test"] as const)
    .filter((side) => copied[side] > 0)
    .map(
      (side) =>
        `${Math.max(1, Math.round(100 * copied[side]))}% of the ${side} rows`,
    );
  const cure =
    method === "time" || method === "column"
      ? `Method ${method} cannot move rows, so remove the copies from the data, or use \`validation: {method: kfold, keepCopiesTogether: true}\`.`
      : "`validation: {keepCopiesTogether: true}` keeps copies on one side.";
  return (
    `About ${sides.join(" and ")} have an identical row among the training rows, which is more than chance explains. ` +
    `A model can score well just by remembering them. ${cure}`
  );
}

function describeFills(fills: FillValue[]): string {
  const found = fills
    .toSorted((a, b) => b.testRows - a.testRows)
    .map(
      ({ column, value, rows, testRows }) =>
        `${quote(column)} is ${value} in ${counted(rows, "row")} (${testRows > 0 ? counted(testRows, "test row") : "no test rows"})`,
    );
  return (
    `${listSome(found, MOST_FILLS)}, far from the other values. A fill value that stands for a missing number distorts ` +
    "the scores. If this is one, import with `missingValues` or filter with `where`."
  );
}

function describeTinyFolds(
  { method, sampleRows }: Validation,
  folds: FoldSize[],
): string | undefined {
  const tiny = folds
    .map(({ scoredRows }) => scoredRows)
    .filter((rows) => rows < TINY_FOLD);
  if (tiny.length === 0) return undefined;
  const most = Math.max(...tiny);
  const cure =
    most === sampleRows
      ? "a larger `validation.sampleRows`"
      : method === "holdout"
        ? "`validation: {method: kfold}`, which scores every row"
        : "fewer, larger folds";
  if (folds.length === 1) {
    return `The only fold scores just ${counted(most, "row")}, so its score is mostly luck. Use ${cure}.`;
  }
  return (
    `${tiny.length} of the ${folds.length} folds ${tiny.length === 1 ? "scores" : "score"} at most ${counted(most, "row")}. ` +
    `The mean of such tiny folds can mislead: on one row, RMSE is just the MAE. Read the pooled scores, or use ${cure}.`
  );
}

/** What is amiss with the rows and their split. No fit is needed, so a plan can say it too. */
export function warnOfRows(
  validation: Validation,
  folds: FoldSize[],
  { copied, fills = [] }: { copied?: CopiedRows | null; fills?: FillValue[] },
): VerdictWarning[] {
  const messages: [VerdictWarning["code"], string | null | undefined][] = [
    ["copied-rows", copied && describeCopies(validation, copied)],
    ["fill-value", fills.length > 0 ? describeFills(fills) : null],
    ["tiny-folds", describeTinyFolds(validation, folds)],
  ];
  return messages.flatMap(([code, message]) =>
    message ? [{ code, model: null, message }] : [],
  );
}
