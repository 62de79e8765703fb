/**
 * Writes each value's bin, the number of edges below it, to every `stride`th byte of `out`.
 * `edges` has `edgeSlots - 1` ascending f64, padded with infinity; `edgeSlots` is a power of two.
 * Four searches run side by side because each step of one waits for a load.
 */
export function assignBins(
  values: u32,
  count: u32,
  edges: u32,
  edgeSlots: u32,
  out: u32,
  stride: u32,
): void {
  for (let row: u32 = 0; row < count; row += 4) {
    const at = values + (row << 3);
    const value0 = load<f64>(at);
    const value1 = load<f64>(at, 8);
    const value2 = load<f64>(at, 16);
    const value3 = load<f64>(at, 24);
    let edge0 = edges;
    let edge1 = edges;
    let edge2 = edges;
    let edge3 = edges;
    for (let step = edgeSlots << 2; step >= 8; step >>= 1) {
      edge0 += step & (0 - u32(value0 > load<f64>(edge0 + step - 8)));
      edge1 += step & (0 - u32(value1 > load<f64>(edge1 + step - 8)));
      edge2 += step & (0 - u32(value2 > load<f64>(edge2 + step - 8)));
      edge3 += step & (0 - u32(value3 > load<f64>(edge3 + step - 8)));
    }
    const target = out + row * stride;
    store<u8>(target, (edge0 - edges) >> 3);
    if (row + 1 < count) store<u8>(target + stride, (edge1 - edges) >> 3);
    if (row + 2 < count) store<u8>(target + 2 * stride, (edge2 - edges) >> 3);
    if (row + 3 < count) store<u8>(target + 3 * stride, (edge3 - edges) >> 3);
  }
}
