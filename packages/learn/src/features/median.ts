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

/** The median of the given rows' values that are not missing, or 0 when all are. */
export function medianOf(column: Float64Array, rows: Uint32Array): number {
  const present = new Float64Array(rows.length);
  let count = 0;
  for (let index = 0; index < rows.length; index++) {
    const value = column[rows[index]];
    if (!Number.isNaN(value)) present[count++] = value;
  }
  if (count === 0) return 0;
  const middle = count >>> 1;
  select(present.subarray(0, count), middle);
  if (count % 2 === 1) return present[middle];
  let below = -Infinity;
  for (let index = 0; index < middle; index++) {
    if (present[index] > below) below = present[index];
  }
  return below / 2 + present[middle] / 2;
}
