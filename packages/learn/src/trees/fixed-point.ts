import { Refusal } from "@gridfold/spec";
import { CHUNK_ROWS } from "../features/encoding.js";
import type { Arena } from "../wasm/arena.js";
import type { Records } from "./records.js";

/**
 * Trees grow on targets held as whole numbers: round((y - centre) / unit). Every sum of them is
 * then exact in a double, so it does not depend on the order of the rows, a histogram can be
 * found by subtraction without error, and equal gains are really equal.
 */
export interface FixedPoint {
  centre: number;
  unit: number;
}

/**
 * The unit is a power of two that brings the targets' Euclidean norm to at most 2^46, so that
 * each fits its 48 bits, and to at most 2^51 / √n, so that weighted sums stay below 2^53.
 * A boosting step of at most twice the leaf mean never raises that norm. With `copies`, the
 * answer is that for so many copies of each row.
 */
export function chooseFixedPoint(
  targets: Float64Array,
  copies?: Float64Array,
): FixedPoint {
  const count = copies?.reduce((sum, each) => sum + each, 0) ?? targets.length;
  let mean = 0;
  for (let row = 0; row < targets.length; row++) {
    mean += (targets[row] / count) * (copies ? copies[row] : 1);
  }
  // Centring on one of the targets keeps whole-number targets exact.
  let centre = targets[0];
  let widest = 0;
  for (let row = 0; row < targets.length; row++) {
    const gap = Math.abs(targets[row] - mean);
    if (gap < Math.abs(centre - mean)) centre = targets[row];
    if (gap > widest) widest = gap;
  }
  let squares = 0;
  for (let row = 0; row < targets.length; row++) {
    squares +=
      ((targets[row] - centre) / widest) ** 2 * (copies ? copies[row] : 1);
  }
  if (!(squares > 0)) return { centre, unit: 1 };
  const largestNorm = Math.min(2 ** 46, 2 ** 51 / Math.sqrt(count));
  const exponent = Math.ceil(
    Math.log2((widest / largestNorm) * Math.sqrt(squares)),
  );
  return { centre, unit: 2 ** Math.max(exponent, -1074) };
}

/** A target some 10¹² times larger than the rest would make the rest round to the same number. */
export function checkResolution(
  targets: Float64Array,
  { centre, unit } = chooseFixedPoint(targets),
): void {
  let blurred = 0;
  let extreme = centre;
  for (let row = 0; row < targets.length; row++) {
    const gap = Math.abs(targets[row] - centre);
    if (gap < 100 * unit && gap > 1e-9 * Math.abs(centre) + Number.MIN_VALUE) {
      blurred++;
    }
    if (gap > Math.abs(extreme - centre)) extreme = targets[row];
  }
  if (2 * blurred <= targets.length) return;
  throw new Refusal(
    `Beside the target ${extreme}, trees cannot tell the other targets apart. If it stands for a ` +
      "missing value, import with `missingValues` or filter with `where`. If not, predict its log.",
  );
}

export function writeTargets(
  arena: Arena,
  records: Records,
  targets: Float64Array,
  { centre, unit }: FixedPoint,
): void {
  arena.scope(() => {
    const chunk = arena.allocate(CHUNK_ROWS * 8);
    for (let start = 0; start < targets.length; start += CHUNK_ROWS) {
      const wholes = arena.doublesAt(
        chunk,
        Math.min(CHUNK_ROWS, targets.length - start),
      );
      for (let at = 0; at < wholes.length; at++) {
        wholes[at] = Math.round((targets[start + at] - centre) / unit);
      }
      const first = records.address + start * records.stride;
      arena.loops.writeTargets(first, wholes.length, records.stride, chunk);
    }
  });
}
