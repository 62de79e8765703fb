// Matrices of f32, row by row. Strides are in bytes, and every row has a multiple of 8 columns.

/**
 * out = start + left × right, in blocks of 4 rows and 8 columns that stay in registers, so `rows`
 * is rounded up to 4. Each sum runs over `depth` in order, whatever the other rows are.
 * Swapping the strides of `left` transposes it, and a `startStride` of 0 repeats one row.
 */
export function multiplyMatrices(
  left: u32,
  rowStride: u32,
  depthStride: u32,
  right: u32,
  start: u32,
  startStride: u32,
  out: u32,
  rows: u32,
  depth: u32,
  columns: u32,
): void {
  const stride = columns << 2;
  for (let row: u32 = 0; row < rows; row += 4) {
    for (let column: u32 = 0; column < stride; column += 32) {
      const from = start + row * startStride + column;
      let low0 = v128.load(from);
      let high0 = v128.load(from, 16);
      let low1 = v128.load(from + startStride);
      let high1 = v128.load(from + startStride, 16);
      let low2 = v128.load(from + 2 * startStride);
      let high2 = v128.load(from + 2 * startStride, 16);
      let low3 = v128.load(from + 3 * startStride);
      let high3 = v128.load(from + 3 * startStride, 16);
      let factors = left + row * rowStride;
      let at = right + column;
      const end = at + depth * stride;
      do {
        const low = v128.load(at);
        const high = v128.load(at, 16);
        let factor = v128.load32_splat(factors);
        low0 = f32x4.add(low0, f32x4.mul(factor, low));
        high0 = f32x4.add(high0, f32x4.mul(factor, high));
        factor = v128.load32_splat(factors + rowStride);
        low1 = f32x4.add(low1, f32x4.mul(factor, low));
        high1 = f32x4.add(high1, f32x4.mul(factor, high));
        factor = v128.load32_splat(factors + 2 * rowStride);
        low2 = f32x4.add(low2, f32x4.mul(factor, low));
        high2 = f32x4.add(high2, f32x4.mul(factor, high));
        factor = v128.load32_splat(factors + 3 * rowStride);
        low3 = f32x4.add(low3, f32x4.mul(factor, low));
        high3 = f32x4.add(high3, f32x4.mul(factor, high));
        factors += depthStride;
        at += stride;
      } while (at !== end);
      const to = out + row * stride + column;
      v128.store(to, low0);
      v128.store(to, high0, 16);
      v128.store(to + stride, low1);
      v128.store(to + stride, high1, 16);
      v128.store(to + 2 * stride, low2);
      v128.store(to + 2 * stride, high2, 16);
      v128.store(to + 3 * stride, low3);
      v128.store(to + 3 * stride, high3, 16);
    }
  }
}

/** `rows` is a multiple of 4. */
export function transposeMatrix(
  matrix: u32,
  rows: u32,
  columns: u32,
  out: u32,
): void {
  const stride = columns << 2;
  const outStride = rows << 2;
  for (let row: u32 = 0; row < rows; row += 4) {
    for (let column: u32 = 0; column < columns; column += 4) {
      const from = matrix + row * stride + (column << 2);
      const first = v128.load(from);
      const second = v128.load(from + stride);
      const third = v128.load(from + 2 * stride);
      const fourth = v128.load(from + 3 * stride);
      const upperLeft = v128.shuffle<f32>(first, second, 0, 4, 1, 5);
      const lowerLeft = v128.shuffle<f32>(third, fourth, 0, 4, 1, 5);
      const upperRight = v128.shuffle<f32>(first, second, 2, 6, 3, 7);
      const lowerRight = v128.shuffle<f32>(third, fourth, 2, 6, 3, 7);
      let to = out + column * outStride + (row << 2);
      v128.store(to, v128.shuffle<f64>(upperLeft, lowerLeft, 0, 2));
      to += outStride;
      v128.store(to, v128.shuffle<f64>(upperLeft, lowerLeft, 1, 3));
      to += outStride;
      v128.store(to, v128.shuffle<f64>(upperRight, lowerRight, 0, 2));
      to += outStride;
      v128.store(to, v128.shuffle<f64>(upperRight, lowerRight, 1, 3));
    }
  }
}

/** Adds every row to `sums`. */
export function addUpColumns(
  matrix: u32,
  rows: u32,
  columns: u32,
  sums: u32,
): void {
  const stride = columns << 2;
  for (let column: u32 = 0; column < stride; column += 32) {
    let low = v128.load(sums + column);
    let high = v128.load(sums + column, 16);
    for (let row: u32 = 0; row < rows; row++) {
      const at = matrix + row * stride + column;
      low = f32x4.add(low, v128.load(at));
      high = f32x4.add(high, v128.load(at, 16));
    }
    v128.store(sums + column, low);
    v128.store(sums + column, high, 16);
  }
}
