/** Runs of nines, their negative kin such as -8888, and the ends of the integer types. */
const CODE =
  /^(-?9{3,}(\.9+)?|-?99\.9+|-99|-7{3,}|-8{3,}|-9{3,}8|-?3276[78]|65535|-?214748364[78]|4294967295)$/;

/** The fills of floating-point formats, such as 1e20 and 9.97e36, are all beyond this. */
const HUGE = 1e15;

export function couldBeFill(value: number): boolean {
  const size = Math.abs(value);
  return size >= HUGE || (size >= 99 && CODE.test(String(value)));
}

/** Prices end in nines too, so a positive code must lie further out than a negative one. */
export function liesApart(value: number, least: number, most: number): boolean {
  if (Math.abs(value) >= HUGE) {
    return Math.abs(value) > 1e6 * Math.max(-least, most);
  }
  if (least === most) return false;
  return value < 0
    ? least >= 0 || least - value > most - least
    : value - most > 3 * (most - least);
}
