/** How many of the ascending values are below `value`. */
export function countBelow(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function ascends(
  values: ArrayLike<number>,
  start = 0,
  end = values.length,
): boolean {
  for (let at = start + 1; at < end; at++) {
    if (values[at] < values[at - 1]) return false;
  }
  return true;
}
