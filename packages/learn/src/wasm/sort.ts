import { withArena } from "./arena.js";

/** Below this the built-in sort is as quick, and above the other the arena would grow for it alone. */
const RADIX_VALUES = { least: 2000, most: 2 ** 24 };
const TALLY_BYTES = 6 * 2048 * 4;

/** `values.sort()`, several times faster.  */
export function sortDoubles(values: Float64Array): Float64Array {
  const { length } = values;
  if (
    length < RADIX_VALUES.least ||
    length > RADIX_VALUES.most ||
    values.includes(NaN)
  ) {
    return values.sort();
  }
  return withArena((arena) => {
    const sorted = arena.loops.sortDoubles(
      arena.copyIn(values),
      length,
      arena.allocate(8 * length),
      arena.allocate(TALLY_BYTES),
    );
    // WebAssembly returns an address above 2 GiB as a negative number.
    values.set(arena.doublesAt(sorted >>> 0, length));
    return values;
  });
}
