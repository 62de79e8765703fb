import { lookUpColumn, type RememberedColumn } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import type { Input } from "../layouts/layout.js";
import { CANDIDATES } from "./candidates.js";
import { meaningOf, type Meaning } from "./names.js";
import type { Conventions, MissingValues, Notation } from "./notation.js";
import { wholeNumber } from "./numbers.js";

/** What is known of a column before its values are seen. */
export interface Expectation {
  /** The notations to try, the narrowest first. None for text. */
  candidates: Notation[];
  /** Whether it must have one of them, and cannot be text instead. */
  isDeclared: boolean;
  /** Whether its publisher's format gives its type and its codes. */
  isDescribed: boolean;
  /** Whether values that cannot be read safely make it text, rather than stop the import. */
  isSpared: boolean;
  /** Whether it only passes through a prediction, and should come out as it went in. */
  isPassing: boolean;
  meaning: Meaning | undefined;
  /** For values that fit either way. */
  conventions: Conventions;
  missingValues: MissingValues;
  remembered: RememberedColumn | undefined;
}

export function expectationOf(
  { name, column, demand }: Input,
  declaredCodes: number[],
  { options, expected }: Pick<ImportContext, "options" | "expected">,
): Expectation {
  const { rules } = column;
  const remembered = expected && lookUpColumn(expected, name);
  const { decimalMark, dateOrder, missingValues } = remembered?.reading ?? {};
  const isDescribed = rules?.type === demand;
  const candidates = demand === "text" ? [] : CANDIDATES[demand];
  return {
    // A quantity that starts with whole numbers or with gaps has decimals later, more often than not.
    candidates: isDescribed
      ? candidates.filter((each) => each !== wholeNumber)
      : candidates,
    isDeclared: demand !== "any",
    isDescribed,
    isSpared: demand === "any" && (expected ?? rules) !== undefined,
    isPassing: demand === "any" && expected !== undefined,
    meaning: meaningOf(column.name),
    conventions: { decimalMark: decimalMark ?? (rules && "."), dateOrder },
    missingValues: [
      ...new Set([
        ...(options.missingValues ?? []),
        ...(missingValues ?? []),
        ...(rules?.missing ?? []),
        ...declaredCodes.filter((code) => !options.keepValues?.includes(code)),
      ]),
    ],
    remembered,
  };
}
