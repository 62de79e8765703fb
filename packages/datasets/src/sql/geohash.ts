import { findPosition, lookUpColumn } from "@gridfold/spec";
import type { Term } from "./scope.js";

export const ALPHABET = "0123456789bcdefghjkmnpqrstuvwxyz";
const AXIS_BITS = 30;

/** The position along one axis, as a 30-bit number. The far edge belongs to the last cell. */
function axisSql(degrees: Term, half: number): string {
  const cells = 2 ** AXIS_BITS;
  const cell = `least(floor((${degrees.sql} + ${half}) / ${2 * half} * ${cells}), ${cells - 1})`;
  return `(CASE WHEN abs(${degrees.sql}) <= ${half} THEN ${cell} END)::BIGINT`;
}

/** The first characters of a row's geohash: from its `geohash` column, or else its position. */
export function geohashSql(
  terms: Term[],
  length: number,
  field: string,
): string {
  const own = lookUpColumn(terms, "geohash");
  if (own?.type === "text") return `left(lower(${own.sql}), ${length})`;

  const [latitude, longitude] = findPosition(terms, field);
  const axes = [axisSql(longitude, 180), axisSql(latitude, 90)];
  const characters = Array.from({ length }, (_, character) => {
    // A geohash takes its bits from the two axes in turn, five to a character.
    const bits = [0, 1, 2, 3, 4].map((place) => {
      const bit = 5 * character + place;
      return `((${axes[bit % 2]} >> ${AXIS_BITS - 1 - (bit >> 1)}) & 1) * ${16 >> place}`;
    });
    return `substr('${ALPHABET}', 1 + ${bits.join(" + ")}, 1)`;
  });
  return `(${characters.join(" || ")})`;
}
