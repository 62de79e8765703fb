import { sqlString } from "../sql.js";

/** What surrounds values without being part of them. Fixed-width exports pad with NUL. */
const ASCII_PADDING = [" ", "\t", "\r", "\n", "\0"];
const PADDING = `${ASCII_PADDING.join("")}\u00a0\ufeff`;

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

/** A test that `sqlClean` would change nothing. It takes a fifth of the time of `trim` alone. */
export function sqlIsClean(raw: string): string {
  const ends = ASCII_PADDING.map(
    (padding) => `NOT suffix(${raw}, ${sqlString(padding)})`,
  );
  return `${raw} >= '!' AND strlen(${raw}) = length(${raw}) AND (strlen(${raw}) = 1 OR ${ends.join(" AND ")})`;
}
