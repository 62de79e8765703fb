/** Room for a long sum, or for a file written with 15 digits. A millisecond in a timestamp is 20 times more. */
const DOUBLE_NOISE = 2 ** -45;

/** Four steps of single precision. */
const SINGLE_NOISE = 2 ** -21;

/** Above this, steps of single precision are large enough to be somebody's real decimals. */
const LARGEST_SINGLE = 1024;

/** The last bit of a number of about a million. */
const LARGEST_RESIDUE = 2 ** -30;

/** When equal numbers are subtracted, only a few bits are left. A measurement in a small unit has all of its own. */
function isResidue(value: number): boolean {
  const size = Math.abs(value);
  if (size === 0) return true;
  const bits = size / 2 ** (Math.floor(Math.log2(size)) - 7);
  return size <= LARGEST_RESIDUE && Math.abs(bits - Math.round(bits)) < 1e-11;
}

/** Whether it is a single-precision number, in full or as such numbers are printed. */
function isSingle(value: number): boolean {
  const single = Math.fround(value);
  return (
    value === single ||
    [7, 8, 9].some((digits) => Number(single.toPrecision(digits)) === value)
  );
}

/**
 * Whether values from `least` to `most` are one number but for rounding, as shares that add up to
 * 1 are. A model that scaled such noise up would predict wildly for the first value outside it.
 */
export function isConstantButForRounding(least: number, most: number): boolean {
  if (least === most) return true;
  if (least === -Infinity || most === Infinity) return false;
  // Whole numbers are exact, however large their offset.
  if (Number.isSafeInteger(least) && Number.isSafeInteger(most)) return false;
  if (isResidue(least) && isResidue(most)) return true;
  const size = Math.max(Math.abs(least), Math.abs(most));
  const isInSingles =
    size < LARGEST_SINGLE && isSingle(least) && isSingle(most);
  return most - least <= size * (isInSingles ? SINGLE_NOISE : DOUBLE_NOISE);
}
