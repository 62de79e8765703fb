import { ALPHABET } from "../../sql/geohash.js";

const LONGEST = 12;
const BITS = 5;

export const GEOHASH_PATTERN = `[${ALPHABET}]{1,${LONGEST}}`;

/**
 * SQL for the centre of a geohash's cell along one axis. The bits of its characters alternate
 * between longitude and latitude, and each moves the centre half as far as the one before.
 */
export function sqlGeohashCentre(
  geohash: string,
  axis: "latitude" | "longitude",
): string {
  const steps = Array.from({ length: LONGEST }, (_, place) => {
    const shifts = ALPHABET.split("").map((_character, code) =>
      shiftOf(code, place, axis),
    );
    const index = `strpos('${ALPHABET}', substring(${geohash}, ${place + 1}, 1))`;
    const list = shifts.map((shift) => shift.toExponential()).join(", ");
    return `CASE WHEN strlen(${geohash}) > ${place} THEN [${list}][${index}] WHEN ${geohash} IS NOT NULL THEN 0 END`;
  });
  return `(${steps.join(" + ")})`;
}

/** How far the character with this code, at this place, moves the centre. */
function shiftOf(
  code: number,
  place: number,
  axis: "latitude" | "longitude",
): number {
  const [parity, span] = axis === "longitude" ? [0, 360] : [1, 180];
  let shift = 0;
  for (let bit = 0; bit < BITS; bit += 1) {
    const overall = place * BITS + bit;
    if (overall % 2 !== parity) continue;
    const direction = (code >> (BITS - 1 - bit)) & 1 ? 1 : -1;
    shift += (direction * span) / 2 ** (Math.floor(overall / 2) + 2);
  }
  return shift;
}
