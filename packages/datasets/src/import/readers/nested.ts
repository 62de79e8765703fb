import { quoteAll } from "@gridfold/spec";
import type { ImportContext } from "../context.js";

export function warnOfNested(
  names: string[],
  { warnings }: ImportContext,
): void {
  if (names.length === 0) return;
  warnings.add(
    "nested",
    `Lists and objects are kept as JSON text, in ${quoteAll(names)}.`,
  );
}
