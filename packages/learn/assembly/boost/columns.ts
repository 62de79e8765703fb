// A shard holds its bins twice: column by column to split rows, and row by row to add them up.

/** Gives the bin `gapBin` to each of the `count` f64 that is NaN. */
export function markGaps(
  values: u32,
  count: u32,
  gapBin: u32,
  column: u32,
): void {
  for (let row: u32 = 0; row < count; row += 4) {
    const first = v128.load(values + (row << 3));
    const second = v128.load(values + (row << 3), 16);
    if (
      i64x2.all_true(v128.and(f64x2.eq(first, first), f64x2.eq(second, second)))
    ) {
      continue;
    }
    for (let at = row; at < min(count, row + 4); at++) {
      if (isNaN(load<f64>(values + (at << 3)))) store<u8>(column + at, gapBin);
    }
  }
}

/** Writes a column's bytes to every `stride`th byte of `records`. */
export function copyColumn(
  column: u32,
  count: u32,
  records: u32,
  stride: u32,
): void {
  for (let row: u32 = 0; row < count; row++) {
    store<u8>(records + row * stride, load<u8>(column + row));
  }
}
