import { columnKinds, countValues, isValue, kindOf } from "./cell-kind.js";
import { isComment, isFilled, type Row } from "./rows.js";

const MOST_SUBTITLES = 3;

/** In brackets, with a sign that only units have, or a usual abbreviation. "15s" is a type in the files of the USGS. */
const UNIT = new RegExp(
  String.raw`^([[(].*[\])]|[\p{L}\d .^*²³-]*[%°º‰/µ$€£][\p{L}\d .^*²³/-]*|\d+[sdn]|utc|units?|` +
    String.raw`deg\w*( \w+)?|degrees\w*|celsius|kelvin|[cfk]|[kcmn]?m[23²³]?|[km]?g|[hk]?pa|mb|mbar|bar|ft|in|inch|inches|` +
    String.raw`mph|kts?|knots|nmi|[km]?wh?|m?v|hz|pp[mb]|m?s|sec|mi?n|hr?|hours|days?|dy|mo|yr|years|percent)$`,
  "iu",
);

/** A comment mark with nothing behind it, or a line of more dashes than stand for a missing value. */
export function isRule({ cells }: Row): boolean {
  const text = cells.join(" ").trim();
  return /^[-=_+|:# ]*$/.test(text) && /^#|[-=_]{4}/.test(text);
}

export function uncommented(row: Row): Row {
  const [first = "", ...others] = row.cells;
  return { ...row, cells: [first.replace(/^[#%]+\s*(?=\S)/, ""), ...others] };
}

export function isUnitRow(row: Row): boolean {
  const filled = uncommented(row).cells.filter(isFilled);
  const units = filled.filter(
    (cell) => kindOf(cell) === "word" && UNIT.test(cell),
  );
  return countValues(row) === 0 && units.length * 2 >= filled.length;
}

/** How many of the rows below a header are units, rules or comments, and no values. */
export function countSubtitles(below: Row[]): number {
  const width = below.at(-1)?.cells.length ?? 0;
  const kinds = columnKinds(below.slice(1), width);
  const isSubtitle = (row: Row) => {
    const aboveValues = row.cells.filter(
      (cell, column) =>
        isValue(kinds[column] ?? "none") && kindOf(cell) === "word",
    );
    return (
      isRule(row) ||
      (aboveValues.length > 0 &&
        (isUnitRow(row) || (isComment(row) && countValues(row) === 0)))
    );
  };
  const count = below.findIndex((row) => !isSubtitle(row));
  return count <= MOST_SUBTITLES ? Math.max(count, 0) : 0;
}
