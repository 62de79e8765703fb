// A network reads each feature as a position in a table of embeddings. A category's position is a
// whole number. A number's lies between those of the two knots on either side of it.
import type { Inputs } from "../features/encoding.js";
import { isConstantButForRounding } from "../features/rounding.js";
import { sortDoubles } from "../wasm/sort.js";

export interface NumberCoding {
  kind: "number";
  feature: number;
  centre: number;
  /** Above 0. */
  spread: number;
  /** Squashed values, ascending from `-BOUND` to `BOUND`. */
  knots: Float32Array;
  /** Whether the table has a row for gaps, after those of the knots. If not, a gap is read as the median. */
  hasGaps: boolean;
  /** Whether training met at most two values, between which a curve is of no use. */
  isFlag: boolean;
}

export interface CategoryCoding {
  kind: "category";
  feature: number;
  /** How many levels have a row of their own. The row after those is for rare and unseen levels. */
  levels: number;
  rowOfLevel: Int32Array;
}

export type Coding = NumberCoding | CategoryCoding;

/** No squashed value is beyond this. */
export const BOUND = 3;
/** A value that is this many spreads from the centre is squashed to the bound itself. */
export const FARTHEST = 1e9;

/** Quantiles are taken from about this many values. */
const SAMPLE_VALUES = 20_000;
/** Knots that are closer would make a step of the curve, which rounding could put on either side of a value. */
const LEAST_KNOT_GAP = 1e-3;
/** Levels that one row has are pooled if they are more of the rows than this, since the feature then names its rows. */
const MOST_LONE_ROWS = 0.25;
/** Every step updates every embedding, so their number must not grow with the rows. */
const MOST_LEVELS = { each: 20_000, together: 100_000 };

export function squash(
  value: number,
  { centre, spread }: Pick<NumberCoding, "centre" | "spread">,
): number {
  const far = (value - centre) / spread;
  const scaled = Math.max(-FARTHEST, Math.min(FARTHEST, far));
  return scaled / Math.sqrt(1 + (scaled * scaled) / (BOUND * BOUND));
}

export function tableRows(coding: Coding): number {
  return coding.kind === "category"
    ? coding.levels + 1
    : coding.knots.length + Number(coding.hasGaps);
}

/** Sorted, with the least and the most among them. It reorders `values`. */
function sampleFinite(values: Float64Array): Float64Array {
  let [count, least, most] = [0, Infinity, -Infinity];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (!Number.isFinite(value)) continue;
    values[count++] = value;
    least = Math.min(least, value);
    most = Math.max(most, value);
  }
  if (count <= SAMPLE_VALUES) return sortDoubles(values.slice(0, count));
  // Multiples of the golden ratio keep step with no cycle in the rows.
  const sample = Float64Array.from(
    { length: SAMPLE_VALUES },
    (_, at) => values[Math.floor(((at * 0.6180339887498949) % 1) * count)],
  );
  sample.set([least, most]);
  return sortDoubles(sample);
}

function quantile(sorted: Float64Array, share: number): number {
  return sorted[Math.round(share * (sorted.length - 1))];
}

/**
 * The interquartile range, as the deviation of a normal distribution. If that is next to nothing, as
 * in a column that is mostly 0, it is the typical distance of the values that differ from the centre.
 */
function spreadOf(sorted: Float64Array, centre: number): number {
  const [low, high] = [quantile(sorted, 0.25), quantile(sorted, 0.75)];
  const differs = (value: number) =>
    !isConstantButForRounding(Math.min(value, centre), Math.max(value, centre));
  const distances = () =>
    sorted.filter(differs).map((value) => Math.abs(value - centre));
  const spread = isConstantButForRounding(low, high)
    ? quantile(sortDoubles(distances()), 0.5)
    : (high - low) / 1.349;
  return spread > 0 ? Math.min(spread, Number.MAX_VALUE) : 1;
}

function placeKnots(squashed: (share: number) => number, bins: number) {
  const knots = [-BOUND];
  for (let bin = 1; bin < bins; bin++) {
    const knot = squashed(bin / bins);
    const gap = Math.min(knot - knots[knots.length - 1], BOUND - knot);
    if (gap >= LEAST_KNOT_GAP) knots.push(knot);
  }
  return Float32Array.from([...knots, BOUND]);
}

function codeNumber(
  feature: number,
  values: Float64Array,
  bins: number,
): NumberCoding | undefined {
  const hasGaps = values.includes(NaN);
  const hasInfinities = values.includes(Infinity) || values.includes(-Infinity);
  const sorted = sampleFinite(values);
  const [least = 0, most = 0] = [sorted.at(0), sorted.at(-1)];
  const isConstant = isConstantButForRounding(least, most);
  if (isConstant && !hasInfinities && (!hasGaps || sorted.length === 0)) {
    return undefined;
  }
  const centre = sorted.length > 0 ? quantile(sorted, 0.5) : 0;
  // A constant is kept only for its gaps or infinities, so every finite value is to be read as the centre.
  const spread = isConstant ? Number.MAX_VALUE : spreadOf(sorted, centre);
  const isFlag =
    isConstant || sorted.every((value) => value === least || value === most);
  const knots = placeKnots(
    (share) => squash(quantile(sorted, share), { centre, spread }),
    isFlag ? 1 : bins,
  );
  return { kind: "number", feature, centre, spread, knots, hasGaps, isFlag };
}

function codeCategory(
  feature: number,
  values: Float64Array,
  count: number,
  mostLevels: number,
): CategoryCoding | undefined {
  const rows = new Uint32Array(count);
  for (let row = 0; row < values.length; row++) rows[values[row]]++;
  const lone = rows.filter((each) => each === 1).length;
  const fewest = lone > Math.max(8, MOST_LONE_ROWS * values.length) ? 2 : 1;
  const own = [...rows.keys()]
    .filter((level) => rows[level] >= fewest)
    .sort((a, b) => rows[b] - rows[a] || a - b)
    .slice(0, mostLevels);
  if (count < 2 || own.length === 0) return undefined;
  const rowOfLevel = new Int32Array(count).fill(own.length);
  own.forEach((level, row) => (rowOfLevel[level] = row));
  return { kind: "category", feature, levels: own.length, rowOfLevel };
}

export function mostLevelsEach(categories: number): number {
  const { each, together } = MOST_LEVELS;
  return Math.min(each, Math.floor(together / categories));
}

/** For the features that tell some training rows from others. */
export function learnCodings(inputs: Inputs, bins: number): Coding[] {
  const { encodings, rowCount } = inputs;
  const values = new Float64Array(rowCount);
  const most = mostLevelsEach(
    encodings.filter(({ type }) => type === "text").length,
  );
  return encodings.flatMap((encoding, feature) => {
    inputs.read(feature, 0, values, true);
    const coding =
      encoding.type === "text"
        ? codeCategory(feature, values, encoding.categories.length, most)
        : codeNumber(feature, values, bins);
    return coding ?? [];
  });
}

export function positionOf(value: number, coding: Coding): number {
  if (coding.kind === "category") {
    return value < 0 ? coding.levels : coding.rowOfLevel[value];
  }
  const { knots } = coding;
  if (Number.isNaN(value)) return knots.length;
  const squashed = squash(value, coding);
  let below = 0;
  for (let span = knots.length - 1; span > 1; span -= span >> 1) {
    below += (span >> 1) * Number(knots[below + (span >> 1)] <= squashed);
  }
  const share = (squashed - knots[below]) / (knots[below + 1] - knots[below]);
  return below + Math.max(0, Math.min(1, share));
}
