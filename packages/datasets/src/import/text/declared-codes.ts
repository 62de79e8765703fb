import { shapeOf } from "../values/codes.js";

const MISSING = String.raw`(?:missing|no[ _]?data|not available|fill[ _]?value|undef|fehlwert|fehlkennung|ontbrekend)`;
const NUMBER = String.raw`(?<![\w.-])(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?!\w|\.\d|-\d)`;

/** "Missing months are denoted by -99.99", and "-999 = no data". */
const DECLARATIONS = [
  String.raw`${MISSING}[^\d.;\n]{0,120}?${NUMBER}`,
  String.raw`${NUMBER}["']? *(?:=|:|is|for|means|marks|indicates?|denotes?|represents?|stands for) (?:an? )?${MISSING}`,
  String.raw`${NUMBER}=${MISSING}`,
].map((pattern) => new RegExp(pattern, "gi"));

/** The numbers that the text above a table says stand for no value. "Missing values: 16" is a count. */
export function declaredCodes(preamble: string): number[] {
  const numbers = DECLARATIONS.flatMap((pattern) =>
    [...preamble.matchAll(pattern)].map(([, number]) => Number(number)),
  );
  return [...new Set(numbers)].filter(
    (number) => Number.isFinite(number) && (number < 0 || shapeOf(number)),
  );
}

/**
 * Those that hold for every column. Each of the others may be meant for one column and be an
 * ordinary value of the next, so it is emptied only where it stands apart.
 */
export function generalCodes(declared: number[]): number[] {
  return declared.filter(
    (code) =>
      code < 0 && (declared.length === 1 || shapeOf(code) === "unlikely"),
  );
}
