// A value's bin is the number of edges below it. The range of the edges is cut into equal cells,
// and a byte for each cell tells how many edges lie in earlier ones, which leaves few to search.
// This is exact however the arithmetic rounds: a larger number never gets an earlier cell.

/** Adding this leaves a small number's nearest integer in the low bits. */
const ROUNDER: f64 = 4503599627370496;

class Cells {
  @inline
  static of(values: v128, low: v128, scale: v128, lastCell: v128): v128 {
    const scaled = f64x2.mul(f64x2.sub(values, low), scale);
    const bounded = f64x2.pmin(lastCell, f64x2.pmax(f64x2.splat(0), scaled));
    return f64x2.add(bounded, f64x2.splat(ROUNDER));
  }
}

/** Writes the `cellCount` bytes at `cells`. Returns the most edges that one cell holds. */
export function indexEdges(
  edges: u32,
  edgeCount: u32,
  scale: f64,
  cells: u32,
  cellCount: u32,
): u32 {
  let filled: u32 = 0;
  let inCell: u32 = 0;
  let most: u32 = 0;
  for (let edge: u32 = 0; edge < edgeCount; edge++) {
    const cell: u32 = i32x4.extract_lane(
      Cells.of(
        v128.load64_splat(edges + (edge << 3)),
        v128.load64_splat(edges),
        f64x2.splat(scale),
        f64x2.splat(cellCount - 1),
      ),
      0,
    );
    if (cell >= filled) inCell = 0;
    for (; filled <= cell; filled++) store<u8>(cells + filled, edge);
    most = max(most, ++inCell);
  }
  memory.fill(cells + filled, u8(edgeCount), cellCount - filled);
  return most;
}

/**
 * Writes each value's bin to every `stride`th byte of `out`. `searchSlots` is a power of two above
 * what `indexEdges` returned, and that many infinities follow the ascending `edges`.
 * Four searches run side by side because each step of one waits for a load.
 */
export function assignBins(
  values: u32,
  count: u32,
  edges: u32,
  scale: f64,
  cells: u32,
  cellCount: u32,
  searchSlots: u32,
  out: u32,
  stride: u32,
): void {
  const low = v128.load64_splat(edges);
  const scales = f64x2.splat(scale);
  const lastCell = f64x2.splat(cellCount - 1);
  for (let row: u32 = 0; row < count; row += 4) {
    const at = values + (row << 3);
    const cells01 = Cells.of(v128.load(at), low, scales, lastCell);
    const cells23 = Cells.of(v128.load(at, 16), low, scales, lastCell);
    const value0 = load<f64>(at);
    const value1 = load<f64>(at, 8);
    const value2 = load<f64>(at, 16);
    const value3 = load<f64>(at, 24);
    let bin0 = u32(load<u8>(cells + i32x4.extract_lane(cells01, 0)));
    let bin1 = u32(load<u8>(cells + i32x4.extract_lane(cells01, 2)));
    let bin2 = u32(load<u8>(cells + i32x4.extract_lane(cells23, 0)));
    let bin3 = u32(load<u8>(cells + i32x4.extract_lane(cells23, 2)));
    for (let step = searchSlots >> 1; step !== 0; step >>= 1) {
      const probe = edges + (step << 3) - 8;
      bin0 += step * u32(value0 > load<f64>(probe + (bin0 << 3)));
      bin1 += step * u32(value1 > load<f64>(probe + (bin1 << 3)));
      bin2 += step * u32(value2 > load<f64>(probe + (bin2 << 3)));
      bin3 += step * u32(value3 > load<f64>(probe + (bin3 << 3)));
    }
    const target = out + row * stride;
    store<u8>(target, bin0);
    if (row + 1 < count) store<u8>(target + stride, bin1);
    if (row + 2 < count) store<u8>(target + 2 * stride, bin2);
    if (row + 3 < count) store<u8>(target + 3 * stride, bin3);
  }
}
