/**
 * Tells a code for a missing number, such as -999, from a real extreme. A value is suspected for
 * its shape, and convicted by its distance from the other values of its column.
 */

/** Hardly ever measured. */
const UNLIKELY = new RegExp(
  `^(${[
    String.raw`-99(\.9+)?|-?9{3,}(\.9+)?|99\.9+|-?9{3,}[0-8]|-999\.25|-9{2,}0{2,}|-[67]999`,
    String.raw`-?(7{4,}|8{4,})(\.[78]+)?|-(777|888)(\.[78]+)?`,
    // The limits of binary types
    "-?3276[78]|65535|-?214748364[78]|4294967295",
  ].join("|")})$`,
);

/** The fill values of NetCDF and GRIB, and the largest floats. */
const HUGE = /^-?(1|9\.9+|9\.9692\d*|3\.4028\d*|1\.7976\d*)e\+([2-9]\d|\d{3})$/;

/** Used as codes, but also common as values. */
const LIKELY =
  /^(99|-9(\.9+)?|-0\.99+|777|888|-(77|88)(\.[78]+)?|-[2-9]00|-990|-[1-9]0{3,})$/;

/** How many spreads a code must lie from the rest. A quarter of that raises doubt. */
const FAR = { unlikely: 1, likely: 3 };
const DOUBT = 1 / 4;

/** Prices end in nines on purpose, so a code among them must lie this many times as far. */
const FARTHER_FOR_PRICES = 10;

/** A tail that reaches this many deviations may well go on. */
const LONG_TAIL = 6;

export type Shape = keyof typeof FAR;

/** The values of a column that are not suspected. */
export interface Rest {
  count: number;
  min: number;
  max: number;
  mean: number;
  std: number;
  /** The fraction that ends in 9, as prices do. */
  nines: number;
}

export interface Suspect {
  value: number;
  count: number;
}

export type Ruling = "code" | "doubtful" | "value";

export function shapeOf(value: number): Shape | undefined {
  // A stay in a 32-bit float turns -999.9 into -999.900024.
  const short = Number(value.toPrecision(7));
  const meant =
    !Number.isSafeInteger(value) && Math.fround(short) === value
      ? short
      : value;
  const text = Math.abs(meant) < 1e20 ? String(meant) : meant.toExponential();
  if (UNLIKELY.test(text) || HUGE.test(text)) return "unlikely";
  return LIKELY.test(text) ? "likely" : undefined;
}

/** Refunds, debts and stakes are round sums, however far they lie from the rest. */
export function isRoundLoss(value: number): boolean {
  return value < 0 && value % 100 === 0 && shapeOf(value) === "likely";
}

/** `isProven` says that the file declares this code, or clearly uses it in another column. */
export function ruleOn(
  { value, count }: Suspect,
  rest: Rest,
  isProven: boolean,
  isPrice = false,
): Ruling {
  const shape = shapeOf(value) ?? "likely";
  const isImplausible = shape === "unlikely" && value < 0;
  const isRepeated = count > 1;
  if (rest.count === 0) {
    if (isProven || (isImplausible && isRepeated)) return "code";
    return isImplausible ? "doubtful" : "value";
  }
  if (value > 0 && rest.nines > 1 / 2 && rest.min < rest.max) return "value";

  // Nothing else in the column comes near to being so negative.
  const isAlone = value < 0 && rest.min >= value / 5;
  if (isAlone && (isProven || (isImplausible && isRepeated))) return "code";
  if (rest.count < 3 || rest.min === rest.max) {
    if (isProven) return "code";
    return shape === "unlikely" || isRepeated ? "doubtful" : "value";
  }

  const distance = spreadsAway(value, rest) / (isAlone ? 1 : FAR[shape]);
  if (isProven) return distance >= DOUBT ? "code" : "value";
  if (isPrice && value > 0 && distance < FARTHER_FOR_PRICES) {
    return distance >= FARTHER_FOR_PRICES * DOUBT ? "doubtful" : "value";
  }
  if (distance >= 1) return isRepeated ? "code" : "doubtful";
  return (isRepeated && distance >= DOUBT) || (isAlone && isImplausible)
    ? "doubtful"
    : "value";
}

function spreadsAway(value: number, { min, max, mean, std }: Rest): number {
  const [gap, tail] =
    value < 0 ? [min - value, mean - min] : [value - max, max - mean];
  const span = max - min;
  return gap / (tail > LONG_TAIL * std ? 4 * span : Math.min(span, 3.5 * std));
}
