import { sqlString } from "../sql.js";

/** What surrounds values without being part of them. Fixed-width exports pad with NUL. */
const PADDING = " \t\r\n\u00a0\ufeff\0";

export function unpad(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && PADDING.includes(text.charAt(start))) start += 1;
  while (start < end && PADDING.includes(text.charAt(end - 1))) end -= 1;
  return text.slice(start, end);
}

/** Without padding, NULL if nothing is left, and with accents composed so that equal words compare equal. */
export function sqlClean(raw: string): string {
  return `nullif(nfc_normalize(trim(${raw}, ${sqlString(PADDING)})), '')`;
}

/** A quick test that `sqlClean` would change nothing. */
export function sqlIsClean(raw: string): string {
  return `${raw} >= '!' AND strlen(${raw}) = length(${raw}) AND (strlen(${raw}) = 1 OR right(${raw}, 1) >= '!')`;
}
