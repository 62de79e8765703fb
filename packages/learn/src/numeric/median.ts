import { drawBelow } from "./random.js";
import { pick, weightedMedian } from "./statistics.js";

/** Reorders `values` so that the one at `rank` is in its sorted place, in linear time. */
function select(values: Float64Array, rank: number): void {
  let low = 0;
  let high = values.length - 1;
  // Orders that defeat the middle pivot are caught by the bound, and sorted.
  for (let round = 0; low < high; round++) {
    if (round === 64) {
      values.subarray(low, high + 1).sort();
      return;
    }
    const pivot = values[low + ((high - low) >>> 1)];
    let up = low;
    let down = high;
    while (up <= down) {
      while (values[up] < pivot) up++;
      while (values[down] > pivot) down--;
      if (up <= down) {
        const swapped = values[up];
        values[up++] = values[down];
        values[down--] = swapped;
      }
    }
    if (rank <= down) high = down;
    else if (rank >= up) low = up;
    else return;
  }
}

/** The median of all the present values lies between a sample's 45th and 55th percentile, all but always. */
const SAMPLE_ROWS = 4000;
const BRACKET = [0.45, 0.55];

/** Copies the values strictly between `low` and `high` to `between` until it is full, and counts the others. */
function sift(
  column: Float64Array,
  rows: Uint32Array,
  low: number,
  high: number,
  between: Float64Array,
) {
  let count = 0;
  let below = 0;
  let upToLow = 0;
  let upToHigh = 0;
  let present = 0;
  // No branch depends on the values, since it would be as unpredictable as they are.
  for (let index = 0; index < rows.length && count < between.length; index++) {
    const value = column[rows[index]];
    between[count] = value;
    count += Number(value > low) & Number(value < high);
    below += Number(value < low);
    upToLow += Number(value <= low);
    upToHigh += Number(value <= high);
    present += Number(value <= Infinity);
  }
  return { count, below, upToLow, upToHigh, present };
}

/** The median, if it lies from `low` to `high` and at most `room` values lie strictly between those. */
function medianWithin(
  column: Float64Array,
  rows: Uint32Array,
  low: number,
  high: number,
  room: number,
) {
  const between = new Float64Array(room + 1);
  const { count, below, upToLow, upToHigh, present } = sift(
    column,
    rows,
    low,
    high,
    between,
  );
  if (count > room) return undefined;
  const inside = between.subarray(0, count);
  const valueAt = (rank: number): number | undefined => {
    if (rank < below || rank >= upToHigh) return undefined;
    if (rank < upToLow) return low;
    if (rank >= upToLow + count) return high;
    select(inside, rank - upToLow);
    return inside[rank - upToLow];
  };
  const [first, second] = [(present - 1) >>> 1, present >>> 1].map(valueAt);
  if (present === 0) return 0;
  if (first === undefined || second === undefined) return undefined;
  // Adding 0 turns -0 into 0, so that it does not matter which of the two was picked.
  return (present % 2 === 1 ? second : first / 2 + second / 2) + 0;
}

/** The median of the given rows' values that are not missing, or 0 when all are. `weights` run beside `column`. */
export function medianOf(
  column: Float64Array,
  rows: Uint32Array,
  weights?: Float64Array,
): number {
  if (weights) return weightedMedian(pick(column, rows), pick(weights, rows));
  const whole = () =>
    medianWithin(column, rows, -Infinity, Infinity, rows.length) ?? 0;
  if (rows.length < 5 * SAMPLE_ROWS) return whole();
  const drawn = new Float64Array(SAMPLE_ROWS);
  let present = 0;
  for (let at = 0; at < SAMPLE_ROWS; at++) {
    drawn[present] = column[rows[drawBelow(rows.length, 0, at)]];
    present += Number(!Number.isNaN(drawn[present]));
  }
  const sample = drawn.subarray(0, present).sort();
  if (sample.length === 0) return whole();
  const [low, high] = BRACKET.map(
    (share) => sample[Math.floor(share * sample.length)],
  );
  return medianWithin(column, rows, low, high, rows.length >>> 2) ?? whole();
}
