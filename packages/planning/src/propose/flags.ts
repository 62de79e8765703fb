import { countLabels, type StoredDataset } from "@gridfold/datasets";
import type { ColumnSummary, ValueCounts } from "@gridfold/spec";
import { namesStation, wordsOf } from "./names.js";

/** Names that nothing but a flag has. */
const SURE_FLAG =
  /^(qn ?\d+|qn [a-z]+|[qms] ?flags?\d*|qualitaets (niveau|byte))$|(^| )(quality|qc|qa) (code|flag)s?$/;

/** A word that makes a flag of what stands before it, if that is a measurement. */
const FLAG_SUFFIX =
  /^(?:(.+) )?(flags?|qc|qa|qf|quality|kvalitet|attributes|(?:source|measurement) code|report type)$/;
const RATING = /^(quality|kvalitet)$/;

const MOST_CODES = 60;
const USUAL_SHARE = 0.7;

/** Flags are letters, or else most rows have the one that says that all is well. */
function countSigns({ values, counts }: ValueCounts): number {
  const rows = counts.reduce((sum, count) => sum + count, 0);
  const areLetters = values.every((value) => /^\p{L}$/u.test(String(value)));
  return Number(areLetters) + Number(Math.max(...counts) >= USUAL_SHARE * rows);
}

function isFlag(
  name: string,
  found: ValueCounts,
  columns: ColumnSummary[],
): boolean {
  const areCodes = found.values.every(
    (value) => typeof value === "string" || Number.isInteger(value),
  );
  if (!areCodes) return false;
  const words = wordsOf(name);
  if (SURE_FLAG.test(words)) return true;

  const [, subject, suffix = ""] = FLAG_SUFFIX.exec(words) ?? [];
  const signs = countSigns(found);
  const hasTime = columns.some(({ type }) => type === "time");
  const hasStation = columns.some((column) => namesStation(column.name));
  if (subject === undefined) {
    const isNameEnough = !RATING.test(suffix) && hasTime && hasStation;
    return (
      isNameEnough ||
      (signs > 0 && signs + Number(hasTime) + Number(hasStation) >= 2)
    );
  }
  // "Temp Flag" may stand beside "Temp (°C)".
  const isOfMeasurement = columns.some(
    (column) =>
      column.type === "number" &&
      wordsOf(column.name.replace(/[([].*/, "")) === subject,
  );
  if (isOfMeasurement) return !RATING.test(suffix) || signs > 0;
  return suffix === "qc" && hasTime && signs > 0;
}

/** Those of these columns that say how good another column's values are, by their names and their values. */
export async function findFlags(
  dataset: StoredDataset,
  names: string[],
  distinct: ReadonlyMap<string, number>,
): Promise<string[]> {
  const suspects = names.filter(
    (name) =>
      (distinct.get(name) ?? Infinity) <= MOST_CODES &&
      [SURE_FLAG, FLAG_SUFFIX].some((pattern) => pattern.test(wordsOf(name))),
  );
  const labels = await countLabels(dataset, suspects);
  return suspects.filter((name, at) => {
    const found = labels[at];
    return found !== undefined && isFlag(name, found, dataset.columns);
  });
}
