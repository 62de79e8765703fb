const DIGIT_BITS: u32 = 11;
const DIGITS: u32 = 6;
const BUCKETS: u32 = 1 << DIGIT_BITS;

/** A double's bits, changed so that they ascend as the numbers do. */
function keyOf(bits: i64): u64 {
  return u64(bits ^ ((bits >> 63) | i64.MIN_VALUE));
}

/**
 * Sorts `count` f64, none of them NaN, by their digits from the lowest. `spare` has room for as
 * many, and `tallies` for 6 × 2048 u32. Returns which of `values` and `spare` holds the result.
 */
export function sortDoubles(
  values: u32,
  count: u32,
  spare: u32,
  tallies: u32,
): u32 {
  memory.fill(tallies, 0, (DIGITS * BUCKETS) << 2);
  for (let at: u32 = 0; at < count; at++) {
    let key = keyOf(load<i64>(values + (at << 3)));
    for (let digit: u32 = 0; digit < DIGITS; digit++) {
      const tally =
        tallies + ((digit * BUCKETS + (u32(key) & (BUCKETS - 1))) << 2);
      store<u32>(tally, load<u32>(tally) + 1);
      key >>= DIGIT_BITS;
    }
  }

  let from = values;
  let to = spare;
  for (let digit: u32 = 0; digit < DIGITS; digit++) {
    // Each tally becomes the address of its bucket's next value.
    const places = tallies + ((digit * BUCKETS) << 2);
    let next = to;
    let isConstant = false;
    for (let bucket: u32 = 0; bucket < BUCKETS; bucket++) {
      const tally = load<u32>(places + (bucket << 2));
      store<u32>(places + (bucket << 2), next);
      next += tally << 3;
      if (tally === count) isConstant = true;
    }
    if (isConstant) continue;

    const shift = u64(digit * DIGIT_BITS);
    for (let at: u32 = 0; at < count; at++) {
      const bits = load<i64>(from + (at << 3));
      const place = places + ((u32(keyOf(bits) >> shift) & (BUCKETS - 1)) << 2);
      const address = load<u32>(place);
      store<i64>(address, bits);
      store<u32>(place, address + 8);
    }
    const filled = to;
    to = from;
    from = filled;
  }
  return from;
}
